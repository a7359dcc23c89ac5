"""From a draft CPA to an included one: eligibility, double counting, milestones and the crediting period."""

// Runs axe-core, and gives its serious violations with the looks of text that have passed for contrast.
async (known) => {
  // Contrast takes two thirds of axe's time, so text that looks just like some that has passed is not measured again.
  const passed = new Set(JSON.parse(known));
  const styles = (node, ...names) => {
    const style = getComputedStyle(node);
    return names.map((name) => style[name]).join();
  };
  const grounds = new Map([[null, innerWidth]]);
  const groundOf = (node) => {
    if (!grounds.has(node)) {
      const own = styles(node, "backgroundColor", "backgroundImage", "opacity", "mixBlendMode", "position");
      const isPlain = own === "rgba(0, 0, 0, 0),none,1,normal,static";
      grounds.set(node, groundOf(node.parentElement) + (isPlain ? "" : `/${own}`));
    }
    return grounds.get(node);
  };
  const lookOf = (node) => {
    const text = styles(node, "webkitTextFillColor", "webkitTextStroke", "textShadow", "fontSize", "fontWeight");
    return `${groundOf(node)}/${node.tagName}.${node.getAttribute("class")},${text}`;
  };
  const rule = axe._audit.rules.find(({ id }) => id === "color-contrast");
  const check = axe._audit.checks["color-contrast"];
  const [matches, evaluate] = [rule.matches, check.evaluate];
  rule.matches = (node, ...rest) => !passed.has(lookOf(node)) && matches(node, ...rest);
  check.evaluate = function (node, ...rest) {
    const look = lookOf(node);
    if (passed.has(look)) return true;
    let measured;
    const noting = { ...this, data: (facts) => this.data((measured = facts)) };
    const verdict = evaluate.call(noting, node, ...rest);
    // Axe also passes text that cannot be seen, but gives no ratio for it.
    if (verdict && measured.contrastRatio) passed.add(look);
    return verdict;
  };

  // Each rule has one impact, so the milder ones need not run. Preloading would break the content security policy.
  const mild = axe._audit.rules.filter(({ impact }) => ["minor", "moderate"].includes(impact));
  const rules = Object.fromEntries(mild.map(({ id }) => [id, { enabled: false }]));
  const { violations } = await axe.run({ rules, resultTypes: ["violations"], preload: false });
  [rule.matches, check.evaluate] = [matches, evaluate];
  return JSON.stringify({
    violations: violations.map(({ id, nodes }) => [id, nodes.map(({ html }) => html)]),
    passed: [...passed],
    isTooWide: document.documentElement.scrollWidth > innerWidth,
  });
}

"""The verifier's workbook: every input with its source, and every equation as a live formula."""

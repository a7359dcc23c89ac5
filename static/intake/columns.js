// Offers only the units that suit what a column is said to hold. Without it, the server checks the same.
(() => {
  const units = JSON.parse(document.getElementById("units").textContent);
  const herdColumns = JSON.parse(document.getElementById("herd-columns").textContent);
  for (const line of document.querySelectorAll(".column-line")) {
    const [column, unit] = line.querySelectorAll("select");
    const options = [...unit.options];
    const narrow = () => {
      const suitable = (units[column.value] ?? []).filter(Boolean);
      const chosen = unit.value;
      unit.replaceChildren(options[0], ...suitable.map((name) => options.find((option) => option.value === name)));
      unit.value = suitable.includes(chosen) ? chosen : "";
      unit.closest("[data-unit]").hidden = !suitable.length;
      line.querySelector("details")?.toggleAttribute("hidden", !herdColumns.includes(column.value));
    };
    column.addEventListener("change", narrow);
    narrow();
  }
})();

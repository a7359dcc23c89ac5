// Hides the fields that the chosen options do not need. The server applies the same conditions,
// so a form works without this script.
(() => {
  const conditional = [...document.querySelectorAll("form [data-when]")];

  function chosen(form, name) {
    const field = form.elements[name];
    if (!field || !isNeeded(field)) return null;
    return field.type === "checkbox" ? (field.checked ? "on" : "") : field.value;
  }

  function isNeeded(field) {
    if (!field.dataset?.when) return true;
    return JSON.parse(field.dataset.when).some((condition) =>
      Object.entries(condition).every(([name, values]) => values.includes(chosen(field.form, name))));
  }

  function update() {
    for (const field of conditional) field.closest(".field").hidden = !isNeeded(field);
    for (const group of document.querySelectorAll("form .field-group")) {
      group.hidden = !group.querySelector(".field:not([hidden])");
    }
  }

  document.addEventListener("change", update);
  window.addEventListener("pageshow", update);
  update();
})();

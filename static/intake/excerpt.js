// On a narrow screen the cell in question may start out of sight.
for (const mark of document.querySelectorAll(".excerpt mark")) {
  const box = mark.closest(".table-responsive");
  box.scrollLeft += Math.max(0, mark.getBoundingClientRect().right - box.getBoundingClientRect().right + 40);
}

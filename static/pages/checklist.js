// Following a link out of a list of things to do (data-checklist) leaves a way back on each page after it.
(() => {
  const KEY = `kraal.checklists.${document.body.dataset.user}`;
  const keep = (lists) => sessionStorage.setItem(KEY, JSON.stringify(lists));
  const lists = JSON.parse(sessionStorage.getItem(KEY) ?? "[]");
  const here = lists.findIndex((list) => list.path === location.pathname);
  if (here >= 0) lists.length = here;
  keep(lists);

  if (lists.length) {
    const link = document.querySelector(".way-back a");
    link.href = lists.at(-1).path;
    link.textContent = `Back to ${lists.at(-1).name}`;
    link.parentElement.hidden = false;
  }

  document.addEventListener("click", (event) => {
    const link = event.target.closest("a[href]");
    const list = link?.closest("[data-checklist]");
    if (list) keep([...lists, { path: location.pathname, name: list.dataset.checklist }]);
    else if (link?.closest(".masthead")) keep([]);
  });
})();

const reference = document.getElementById("reference");

SwaggerUIBundle({
  domNode: reference,
  url: reference.dataset.schema,
  // Otherwise it sends the document's address to an outside validator.
  validatorUrl: null,
  defaultModelsExpandDepth: -1,
  // Its red numbers are too faint to read on black.
  syntaxHighlight: false,
  requestInterceptor(request) {
    request.headers["X-CSRFToken"] = reference.dataset.csrf;
    return request;
  },
});

// Swagger UI leaves its menus unnamed, and its code blocks out of the keyboard's reach.
new MutationObserver(() => {
  for (const menu of reference.querySelectorAll("tr[data-param-name] select:not([aria-label])")) {
    menu.setAttribute("aria-label", menu.closest("tr").dataset.paramName);
  }
  for (const block of reference.querySelectorAll("pre:not([tabindex])")) block.tabIndex = 0;
}).observe(reference, { childList: true, subtree: true });

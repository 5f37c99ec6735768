// To the search, a dash before a word means "without it". People who type --limit want to find that flag.
addEventListener("input", ({ target }) => {
  if (target.matches(".md-search__input")) target.value = target.value.replace(/(^|\s)--(?=\w)/g, "$1");
}, true);

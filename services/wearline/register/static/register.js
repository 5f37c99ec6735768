// The register's forms. console.js sends them; this only says what to send.

(() => {
  const all = (selector, within = document) => [...within.querySelectorAll(selector)];
  const chooseAll = document.getElementById("choose-all");

  function chosenTags() {
    return chooseAll.checked ? JSON.parse(chooseAll.dataset.tags) : all("[data-tag]:checked").map((box) => box.dataset.tag);
  }

  function typedValue(input) {
    const text = input.value.trim();
    if (text === "") return null;
    if (input.dataset.type === "boolean") return text === "yes";
    if (!["number", "integer"].includes(input.dataset.type)) return text;
    // 1,480 may be a thousand or one and a half. Like any other doubtful text, it goes as it is, and the server asks.
    const number = /^[1-9]\d{0,2},\d{3}$/.test(text) ? NaN : Number(text.replace(",", "."));
    return Number.isFinite(number) ? number : text;
  }

  // Only the fields that the user has changed, as the body of a PATCH.
  function patchOf(form) {
    const patch = { nameplate: {}, parameters: {} };
    for (const input of all("[data-field]", form).filter((input) => input.value !== input.dataset.was)) {
      const field = input.dataset.field;
      const value = typedValue(input);
      if (field === "further") patch.nameplate[form.querySelector("[data-further-name]").value.trim()] = value;
      else if (field.startsWith("nameplate.")) patch.nameplate[field.slice("nameplate.".length)] = value;
      else if (["warning", "limit"].includes(field)) (patch.parameters[form.querySelector("[data-levels-of]").value] ??= {})[field] = value;
      else patch[field] = value;
    }
    return chooseAll ? { ...patch, assets: chosenTags() } : patch;
  }

  for (const form of all("form[data-edit]")) {
    form.addEventListener("submit", () => (form.dataset.base = JSON.stringify(patchOf(form))));
  }

  document.addEventListener("change", (event) => {
    if (event.target === chooseAll) all("[data-tag]").forEach((box) => (box.checked = chooseAll.checked));
    else if (event.target.matches("[data-tag]")) chooseAll.checked = false;
    else return;
    const count = chosenTags().length;
    document.getElementById("edit-many").hidden = count === 0;
    document.getElementById("how-many").textContent = ngettext("{n} machine", "{n} machines", count);
  });

  // The sheet's form shows a preview after every change. Only its Apply button stores.
  const sheet = document.getElementById("register-sheet");
  sheet?.addEventListener("change", (event) => {
    if (event.target.type === "file") document.getElementById("preview").replaceChildren();
    if (sheet.querySelector("[type=file]").files.length) sheet.requestSubmit();
  });
  sheet?.addEventListener("submit", (event) => {
    const stores = event.submitter?.matches("[data-apply]");
    sheet.dataset.api = stores ? "POST /api/v1/register/imports" : "POST /register/preview";
    sheet.dataset.into = stores ? "" : "preview";
    sheet.dataset.then = "/register?edit={id}";
  });
  // Enter in a text field would press the form's first button, which is Apply.
  sheet?.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && event.target.matches("input:not([type=file])")) {
      event.preventDefault();
      event.target.blur();
    }
  });
})();

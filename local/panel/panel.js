const REFRESH_MS = 2000;
const output = document.querySelector("output");
const sections = (page) => [...page.querySelectorAll("section")];
const drawn = sections(document).map((section) => section.innerHTML);

/** Redraws only the sections that changed, so a selection or an open message stays as it is. */
async function refresh() {
  const response = await fetch("/").catch(() => undefined);
  if (!response?.ok) return;
  const fresh = new DOMParser().parseFromString(await response.text(), "text/html");
  for (const [index, { innerHTML }] of sections(fresh).entries()) {
    if (drawn[index] === innerHTML) continue;
    drawn[index] = innerHTML;
    sections(document)[index].innerHTML = innerHTML;
  }
}

function show(text, failed = false) {
  Object.assign(output, { hidden: false, textContent: text, className: failed ? "failed" : "" });
}

async function post(target, route, body) {
  target.disabled = true;
  show("Working…");
  try {
    const response = await fetch(route, { method: "POST", body });
    const reply = await response.json();
    show(response.ok ? `POST ${route}\n${JSON.stringify(reply, null, 2)}` : reply.error, !response.ok);
  } catch {
    show("The stack is not running.", true);
  }
  target.disabled = false;
  await refresh();
}

document.addEventListener("click", ({ target }) => {
  const { route, body } = target.dataset;
  if (route) post(target, route, body);
});

document.addEventListener("submit", (event) => {
  event.preventDefault();
  const form = event.target;
  const filled = [...form.elements].filter(({ name, value }) => name && value);
  const fields = filled.map(({ name, type, value }) => [name, type === "number" ? Number(value) : value]);
  post(form.querySelector("button"), form.dataset.post, JSON.stringify(Object.fromEntries(fields)));
});

document.addEventListener("keydown", ({ key }) => {
  if (key === "Escape") output.hidden = true;
});
output.addEventListener("click", () => {
  output.hidden = getSelection().isCollapsed;
});
setInterval(() => document.hidden || refresh(), REFRESH_MS);

// Tables go to the server as requests of their own, since a websocket's messages must be small.
async function sendTable(name, content) {
  const limits = document.querySelector(".limits").dataset;
  let refusal = content.size > Number(limits.mostBytes) ? limits.tooLarge : "";
  if (!refusal) {
    try {
      const reply = await fetch(`/table?name=${encodeURIComponent(name)}`, { method: "POST", body: content });
      refusal = reply.ok ? "" : await reply.text();
    } catch {
      refusal = "The table did not arrive. Check that agewise-window is still running, and give it again.";
    }
  }
  if (refusal) Quasar.Notify.create({ message: refusal, type: "negative", timeout: 12000, closeBtn: "Close" });
}

function chooseTable() {
  const chooser = Object.assign(document.createElement("input"), { type: "file" });
  chooser.onchange = () => sendTable(chooser.files[0].name, chooser.files[0]);
  chooser.click();
}

document.addEventListener("dragover", (event) => event.preventDefault());
document.addEventListener("drop", (event) => {
  const [file] = event.dataTransfer.files;
  if (!file) return;
  event.preventDefault();
  sendTable(file.name, file);
});

// Several lines are a table. One line, or anything that is pasted into a field, is left to the browser.
document.addEventListener("paste", (event) => {
  const cells = event.clipboardData.getData("text/plain");
  if (event.target.closest?.("input, textarea, .q-dialog") || !cells.trim().includes("\n")) return;
  event.preventDefault();
  sendTable("", new Blob([cells]));
});

document.addEventListener(
  "keydown",
  (event) => {
    if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey) || event.target.closest(".q-dialog")) return;
    event.preventDefault();
    event.stopPropagation();
    document.querySelector(".run")?.click();
  },
  true,
);

// The hint of the field that has the keyboard, or the mouse, stands under the form.
for (const kind of ["focusin", "mouseover"]) {
  document.addEventListener(kind, (event) => {
    const hint = event.target.closest?.("[data-hint]:not([data-hint=''])")?.dataset.hint;
    const bar = document.querySelector(".hint-bar");
    if (bar && hint) bar.textContent = hint.replace(/\s+/g, " ");
  });
}

// A grid scrolls to a new bad cell, and otherwise to the top of a new page.
const shownIn = new WeakMap();
function scrollGrid(grid) {
  const top = grid.getDisplayedRowAtIndex(0);
  let bad = null;
  grid.forEachNode((row) => (bad ??= row.data.bad.length ? row : null));
  const before = shownIn.get(grid) ?? {};
  const target = bad && bad.id !== before.bad ? bad : top?.id !== before.top ? top : null;
  shownIn.set(grid, { top: top?.id, bad: bad?.id });
  if (target) setTimeout(() => grid.isDestroyed() || grid.ensureNodeVisible(target, "middle"), 50);
}

// The first field that a run finds fault with is brought into view.
new MutationObserver((changes) => {
  const isNew = (node) => node.matches?.(".form .message.error");
  if (changes.some((change) => [...change.addedNodes].some(isNew))) {
    document.querySelector(".form .message.error").closest(".field").scrollIntoView({ block: "nearest" });
  }
}).observe(document.documentElement, { childList: true, subtree: true });

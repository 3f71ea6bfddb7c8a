/** Only comforts: filtering, and opening rows for links and printing in browsers that cannot do so by themselves. */
export const SCRIPT = `
const all = (selector) => [...document.querySelectorAll(selector)];
const entries = all('.entry');
const filter = document.querySelector('.filter');
if (filter) {
  const [text, label, count] = filter.children;
  const squares = new Map(all('.map a').map((square) => [square.hash, square]));
  const rows = entries.map((entry) => ({
    entry,
    name: entry.querySelector('.name b').textContent.toLowerCase(),
    labels: ['', ...entry.dataset.labels.split('|')],
    square: squares.get('#' + entry.lastElementChild.id),
  }));
  filter.hidden = false;
  filter.addEventListener('input', () => {
    const wanted = text.value.trim().toLowerCase();
    for (const { entry, name, labels, square } of rows)
      entry.hidden = square.hidden = !(name.includes(wanted) && labels.includes(label.value));
    for (const tile of all('.map li')) tile.hidden = !tile.querySelector('a:not([hidden])');
    const shown = entries.filter((entry) => !entry.hidden).length;
    count.value = shown < entries.length ? 'Showing ' + shown + ' of ' + entries.length : '';
  });
}
const reveal = () => {
  const entry = document.getElementById(location.hash.slice(1))?.closest('.entry');
  if (!entry) return;
  entry.hidden = false;
  entry.open = true;
  entry.scrollIntoView();
};
addEventListener('hashchange', reveal);
reveal();
let closed = [];
addEventListener('beforeprint', () => {
  closed = all('details:not([open])');
  for (const entry of closed) entry.open = true;
});
addEventListener('afterprint', () => {
  for (const entry of closed) entry.open = false;
});
`;

// Pages are built from elements and text nodes, never from markup, so users' text stays text.

const svgTags = new Set(['svg', 'line', 'polyline', 'polygon', 'circle', 'g', 'image', 'text']);

/** el('a.button', { href, onclick }, 'text', child). Attributes are optional, and false or null ones and children are left out. */
export function el(selector, ...rest) {
  const [tag, ...classes] = selector.split('.');
  const node = svgTags.has(tag) ? document.createElementNS('http://www.w3.org/2000/svg', tag) : document.createElement(tag);
  const attributes = rest[0]?.constructor === Object ? rest.shift() : {};
  if (classes.length) node.classList.add(...classes);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith('on')) node.addEventListener(name.slice(2), value);
    else if (present(value)) node.setAttribute(name, value === true ? '' : value);
  }
  node.append(...rest.flat(Infinity).filter(present));
  return node;
}

const present = value => value !== false && value !== null && value !== undefined;

/** Replaces the content only if it differs, and keeps the keyboard's place: on the control with the same data-key. */
export function show(parent, ...children) {
  const next = el('div', ...children);
  if (next.innerHTML === parent.innerHTML) return;
  const key = parent.contains(document.activeElement) && document.activeElement.dataset.key;
  parent.replaceChildren(...next.childNodes);
  if (key) [...parent.querySelectorAll('[data-key]')].find(node => node.dataset.key === key)?.focus();
}

export const empty = (title, hint, action) => el('div.empty', el('h2', title), el('p.quiet', hint), action);

export const percent = share => present(share) ? `${(100 * share).toFixed(1)}%` : '–';

export const count = (number, noun) => `${number.toLocaleString('en')} ${noun}${number === 1 ? '' : 's'}`;

/** Calls the server. A failure carries the server's own explanation and status. */
export async function call(url, options) {
  const response = await fetch(url, options).catch(() => {
    throw new Error('The server is out of reach. Check that it is running.');
  });
  if (response.ok) return response;
  const problem = await response.json().catch(() => ({}));
  const detail = problem.detail ?? `The server answered ${response.status}.`;
  throw Object.assign(new Error(detail[0].toUpperCase() + detail.slice(1)), { status: response.status });
}

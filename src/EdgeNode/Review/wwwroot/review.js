import { call, el, empty, percent } from './dom.js';

const page = document.querySelector('#page');
const failure = document.querySelector('#failure');
let shown;
let offline = false;

function form({ id, file, text, confidence }) {
  const input = el('input.reading', { value: text, dir: 'auto', 'aria-label': 'Text in the image', autocomplete: 'off', autocapitalize: 'off', spellcheck: 'false' });
  const decide = (method, body) => async event => {
    event.preventDefault();
    try {
      await call(`doubts/${id}`, { method, body: JSON.stringify(body?.()), headers: { 'Content-Type': 'application/json' } });
      failure.textContent = '';
    } catch (refusal) {
      failure.textContent = refusal.message;
    }
    await refresh();
  };
  return el('form.stack', { onsubmit: decide('PUT', () => ({ text: input.value })) },
    el('img.line', { src: `doubts/${id}/image`, alt: 'The line to check' }),
    el('div.row.apart.quiet.small', el('span.source', file), el('span', `${percent(confidence)} sure`)),
    input,
    el('div.row.apart',
      el('span.quiet.small', 'Enter confirms. Typing corrects.'),
      el('div.row', el('button', { type: 'button', onclick: decide('DELETE') }, 'Discard'), el('button.primary', 'Confirm'))));
}

async function refresh() {
  try {
    const { waiting, confirmed, next } = await (await call('doubts')).json();
    if (offline) failure.textContent = '';
    offline = false;
    document.querySelector('#counts').textContent = `${waiting} waiting · ${confirmed} confirmed`;
    if (shown === (next?.id ?? '')) return;
    shown = next?.id ?? '';
    page.replaceChildren(next ? form(next) : empty('Nothing to review', 'Readings that the model is unsure of appear here by themselves.'));
    page.querySelector('input')?.focus();
    page.querySelector('input')?.select();
  } catch (problem) {
    offline = true;
    failure.textContent = problem.message;
  }
}

setInterval(refresh, 1000);
refresh();

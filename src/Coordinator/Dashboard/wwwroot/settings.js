// What can change in a job that runs, and deleting it.
import { get, jobRoute, post, send } from './api.js';
import { el } from './dom.js';
import { action, button, field } from './parts.js';

const changeable = [
  ['deadlineSeconds', 'Deadline', 'Seconds that a round waits for its devices.'],
  ['quorum', 'Quorum', 'Updates that a round needs at its deadline.'],
  ['minDevices', 'Devices to start', 'How many must join before the first round.'],
  ['overSelection', 'Over-selection', 'Above 1, a round leaves out the slowest.'],
  ['maxWeightRatio', 'Weight cap', 'The most that a device counts, in median devices.'],
  ['keepVersions', 'Versions kept', 'Empty keeps every version’s file.'],
  ['minAccuracy', 'Least accuracy', 'From 0 to 1. Production needs this.'],
  ['maxRegression', 'Greatest fall', 'From the best version. Empty allows for chance.'],
];

export function settingsTab(job) {
  const route = jobRoute(job);
  const inputs = new Map(changeable.map(([setting]) => [setting, el('input', { type: 'number', step: 'any' })]));
  const saved = el('span.quiet', { role: 'status' });
  let loaded = false;

  async function load() {
    const settings = await get(`${route}/settings`);
    for (const [setting, input] of inputs) input.value = input.defaultValue = settings[setting] ?? '';
    loaded = true;
  }

  // Only what was edited is sent, so that the audit trail shows just that.
  const save = action(async () => {
    const edited = [...inputs].filter(([, input]) => input.value !== input.defaultValue);
    if (edited.length === 0) return;
    await post(`${route}/settings?${new URLSearchParams(edited.map(([setting, input]) => [setting, input.value]))}`);
    await load();
    saved.textContent = 'Saved.';
  });

  async function remove() {
    if (!confirm(`Delete ${job} and all its models for good?`)) return;
    await send('DELETE', route);
    location.hash = '#/';
  }

  const part = (title, text, control) =>
    el('div.card.row.apart.form', el('div.grow', el('h2', title), el('p.quiet.small', text)), control);

  return {
    node: el('div.stack',
      el('form.card.stack.form', { onsubmit: save, oninput: () => saved.textContent = '' },
        el('div.columns', changeable.map(([setting, label, hint]) => field(label, inputs.get(setting), hint))),
        el('div.row', el('button.primary.for-admins', 'Save'), saved)),
      part('Go on in a successor', 'For more rounds, a wider alphabet or any other setting. The devices follow.',
        el('a.button', { href: `#/new/${encodeURIComponent(job)}` }, 'New successor')),
      part('Delete this job', 'Its models go, and so do its devices unless another job shares them.',
        button('Delete', remove))),
    refresh: () => loaded || load(),
  };
}

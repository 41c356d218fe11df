import { get, post } from './api.js';
import { el } from './dom.js';
import { action, field, jobLink } from './parts.js';

function parseSettings(text) {
  try {
    return JSON.parse(text.trim() || '{}');
  } catch {
    throw new Error('More settings must be one JSON object, such as {"compress": "int8"}.');
  }
}

export function newJobPage() {
  const name = el('input', { required: true, maxlength: 64, autocomplete: 'off' });
  const model = el('select', { required: true });
  const alphabet = el('input', { value: '0123456789', spellcheck: 'false' });
  const rounds = el('input', { type: 'number', min: 1, value: 100, required: true });
  const devices = el('input', { type: 'number', min: 1, value: 10, required: true });
  const more = el('textarea', { rows: 3, spellcheck: 'false', placeholder: '{"compress": "int8"}' });
  const submit = action(async () => {
    const job = await post('jobs', JSON.stringify({
      name: name.value.trim(),
      model: model.value,
      alphabet: alphabet.value,
      rounds: rounds.valueAsNumber,
      clientsPerRound: devices.valueAsNumber,
      ...parseSettings(more.value),
    }));
    location.hash = jobLink(job.name, 'devices');
  });
  return {
    title: 'New job',
    async refresh() {
      if (model.options.length > 0) return;
      const choices = await get('models');
      model.replaceChildren(...choices.map(choice => el('option', { value: choice.name }, `${choice.name}: ${choice.summary}`)));
    },
    node: el('div.stack', el('h1', 'New job'), el('form.card.stack.form', { onsubmit: submit },
      el('div.columns', field('Name', name), field('Model', model)),
      field('Alphabet', alphabet, 'Every character that the model should read.'),
      el('div.columns', field('Rounds', rounds), field('Devices in a round', devices, 'Training starts when this many have joined.')),
      field('More settings', more, 'Optional: any other fields of a job file.'),
      el('div.row', el('button.primary', 'Create job'), el('a.button', { href: '#/' }, 'Cancel')))),
  };
}

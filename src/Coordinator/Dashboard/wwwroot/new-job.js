import { post } from './api.js';
import { el } from './dom.js';
import { action, field, jobLink } from './parts.js';

const models = {
  fcn: 'lines of any length',
  crnn: 'harder text, slower',
  geotrnet: 'codes of fixed length',
  'geotrnet-tcn': 'the same, trains faster',
  detector: 'finds text in photos',
  direction: 'turns lines upright',
};

function parseSettings(text) {
  try {
    return JSON.parse(text.trim() || '{}');
  } catch {
    throw new Error('More settings must be one JSON object, such as {"compress": "int8"}.');
  }
}

export function newJobPage() {
  const name = el('input', { required: true, maxlength: 64, autocomplete: 'off' });
  const model = el('select', Object.entries(models).map(([value, use]) => el('option', { value }, `${value}: ${use}`)));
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
    node: el('div.stack', el('h1', 'New job'), el('form.card.stack.form', { onsubmit: submit },
      el('div.columns', field('Name', name), field('Model', model)),
      field('Alphabet', alphabet, 'Every character that the model should read.'),
      el('div.columns', field('Rounds', rounds), field('Devices in a round', devices, 'Training starts when this many have joined.')),
      field('More settings', more, 'Optional: any other fields of a job file.'),
      el('div.row', el('button.primary', 'Create job'), el('a.button', { href: '#/' }, 'Cancel')))),
  };
}

import { hiddenInputs, page, text } from './html';
import { signToken } from './jwt';
import {
  findPerson,
  killTokens,
  listPeople,
  newSub,
  type Person,
  randomHex,
  sharedEmail,
  withdrawConsent,
  type World,
} from './world';

const labels = {
  'stop-using': 'Stop using the app',
  'forwarding-off': 'Turn forwarding off',
  'forwarding-on': 'Turn forwarding on',
  'change-password': 'Change the password',
  'delete-account': 'Delete the Apple Account',
};

export type Action = keyof typeof labels;

function actionsFor(person: Person): Action[] {
  const { consent } = person;
  const actions: Action[] = consent ? ['stop-using'] : [];
  if (consent?.hidesEmail) actions.push(consent.forwards ? 'forwarding-off' : 'forwarding-on');
  return [...actions, 'change-password', 'delete-account'];
}

/** In the shape of real notifications: `events` is JSON in a string, and its time is in milliseconds. */
async function notify(world: World, type: string, person: Person): Promise<string> {
  const { servicesId, notificationUrl } = world.registration;
  if (!notificationUrl) return 'No notification URL is registered.';
  const email = type.startsWith('email') && {
    email: sharedEmail(person),
    is_private_email: 'true',
  };
  const time = Date.now() + (world.faults.clockOffsetSeconds ?? 0) * 1000;
  const events = JSON.stringify({ type, sub: person.sub, ...email, event_time: time });
  const payload = signToken(world, 'notification', { aud: servicesId, jti: randomHex(16), events });

  const response = await fetch(notificationUrl, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ payload }),
    signal: AbortSignal.timeout(30_000),
  }).catch(() => undefined);
  return `Sent ${type}. The app ${response ? `answered ${response.status}` : 'did not answer'}.`;
}

/** Has the effect that it has at Apple, and says what the app was told. */
export async function act(world: World, person: Person, action: Action): Promise<string> {
  if (!actionsFor(person).includes(action)) return 'That does not apply to this person.';
  const { consent, firstName, lastName, email } = person;

  if (action === 'change-password') {
    killTokens(world, person);
    return 'The refresh tokens are dead. Apple sends no notification: the daily job finds out, unless it has already checked this person today.';
  }
  if (consent && (action === 'forwarding-on' || action === 'forwarding-off')) {
    consent.forwards = action === 'forwarding-on';
    world.save();
    return notify(world, consent.forwards ? 'email-enabled' : 'email-disabled', person);
  }
  withdrawConsent(world, person);
  if (action === 'stop-using') return notify(world, 'consent-revoked', person);

  // A new Apple Account takes the place, so that the list never runs out.
  const successor = { sub: newSub(), firstName, lastName, email };
  const people = Object.values(world.people).map((each) => (each === person ? successor : each));
  world.people = Object.fromEntries(people.map((each) => [each.sub, each]));
  world.save();
  return consent ? notify(world, 'account-deleted', person) : 'Deleted. The app was not in use.';
}

export function showSettings(world: World, result: string | null, canRunJob: boolean): Response {
  const sections = listPeople(world).map((person) => {
    const address = sharedEmail(person);
    const use = person.consent
      ? `Uses the app${address ? ` as ${address}` : ''}.`
      : 'Does not use the app.';
    const buttons = actionsFor(person).map(
      (action) => `<button name="action" value="${action}">${labels[action]}</button>`,
    );
    return `<section aria-label="${text(person.email)}"><h2>${text(person.email)}</h2><p>${text(use)}</p>
      <form class="actions" method="post" action="/settings">${hiddenInputs([['person', person.sub]])}${buttons.join('')}</form></section>`;
  });
  const job =
    '<form method="post" action="/daily-job"><button>Run the app’s daily job now</button></form>';
  const status = result ? `<p role="status">${text(result)}</p>` : '';
  return page('Apple Account settings', status + sections.join('') + (canRunJob ? job : ''));
}

export async function submitSettings(world: World, form: URLSearchParams): Promise<string> {
  const person = findPerson(world, form.get('person'));
  return person ? act(world, person, form.get('action') as Action) : 'There is no such person.';
}

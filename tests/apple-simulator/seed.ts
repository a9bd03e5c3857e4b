import { addPerson, findPersonByEmail, sharedEmail, type World } from './world';

export interface SeededPerson {
  sub: string;
  email?: { address: string; verified: boolean; isPrivate: boolean };
}

/** For `seedUser()`: lists a made-up person as someone who already uses the app. */
export function seedPerson(world: World, form: URLSearchParams): Response {
  const { email = '', firstName = '', lastName = '' } = Object.fromEntries(form);
  const person =
    findPersonByEmail(world, email) ?? addPerson(world, { firstName, lastName, email });
  person.consent ??= { scopes: ['name', 'email'], hidesEmail: false, forwards: true };
  delete person.isUnlisted;
  world.save();

  const address = sharedEmail(person);
  const seeded: SeededPerson = {
    sub: person.sub,
    email: address ? { address, verified: true, isPrivate: person.consent.hidesEmail } : undefined,
  };
  return Response.json(seeded);
}

// Moving the app to another team, as technote TN3159 describes it.
import { createHash } from 'node:crypto';
import { isValidClientSecret } from './jwt';
import { now, randomHex, sharedEmail, type Team, type World } from './world';

const WINDOW_SECONDS = 60 * 86_400;

const refuse = (error: string): Response => Response.json({ error }, { status: 400 });

function transferSubOf(oldSub: string, target: string): string {
  return `760417.${createHash('sha256').update(`${oldSub} ${target}`).digest('hex').slice(0, 32)}.1827`;
}

/** The new team accepts. Every `sub` and relay address changes. Apple does not say what tokens do. */
export function acceptTransfer(world: World, to: Team, { tokensSurvive = false } = {}): void {
  const { teamId, keyId, publicKey } = world.registration;
  const byOldSub = new Map(Object.entries(world.people));
  for (const person of byOldSub.values()) {
    person.transferSub = person.consent && transferSubOf(person.sub, to.teamId);
    person.sub = `001234.${randomHex(16)}.0456`;
  }
  world.people = Object.fromEntries([...byOldSub.values()].map((person) => [person.sub, person]));
  for (const owner of Object.values(world.refreshTokens)) {
    owner.sub = byOldSub.get(owner.sub)?.sub ?? owner.sub;
  }
  if (!tokensSurvive) world.refreshTokens = {};

  world.transfer = {
    from: { teamId, keyId, publicKey },
    endsAt: now(world) + WINDOW_SECONDS,
    byOldSub,
    byTransferSub: new Map([...byOldSub.values()].map((person) => [person.transferSub, person])),
  };
  Object.assign(world.registration, {
    teamId: to.teamId,
    keyId: to.keyId,
    publicKey: to.publicKey,
  });
}

/** Either team may call. */
function findTeam(world: World, form: URLSearchParams): Team | undefined {
  const clientId = form.get('client_id') ?? '';
  const secret = form.get('client_secret') ?? '';
  return [world.registration, world.transfer?.from].find(
    (team) => team && isValidClientSecret(world, clientId, secret, team),
  );
}

export function migrationToken(world: World, form: URLSearchParams): Response {
  const team = findTeam(world, form);
  if (!team) return refuse('invalid_client');
  if (form.get('scope') !== 'user.migration') return refuse('invalid_scope');
  const token = `a${randomHex(24)}`;
  const seconds = world.faults.accessTokenSeconds ?? 3600;
  world.migrationTokens.set(`Bearer ${token}`, {
    teamId: team.teamId,
    expiresAt: now(world) + seconds,
  });
  return Response.json({ access_token: token, token_type: 'Bearer', expires_in: seconds });
}

export function migrationInfo(world: World, form: URLSearchParams, authorization = ''): Response {
  const team = findTeam(world, form);
  if (!team) return refuse('invalid_client');
  const token = world.migrationTokens.get(authorization);
  if (token?.teamId !== team.teamId || token.expiresAt < now(world)) return refuse('invalid_grant');
  const { transfer } = world;
  if (transfer && now(world) > transfer.endsAt) return refuse('invalid_request');

  if (transfer && team === world.registration) {
    const person = transfer.byTransferSub.get(form.get('transfer_sub') ?? '');
    if (!person?.consent) return refuse('invalid_request');
    const relay = person.consent.hidesEmail && {
      email: sharedEmail(person),
      is_private_email: true,
    };
    return Response.json({ sub: person.sub, ...relay });
  }

  // Any well-formed target is taken, as it is at Apple.
  const sub = form.get('sub') ?? '';
  const target = form.get('target') ?? '';
  const person = transfer ? transfer.byOldSub.get(sub) : world.people[sub];
  if (!person?.consent || !/^[A-Z0-9]{10}$/.test(target)) return refuse('invalid_request');
  return Response.json({ transfer_sub: transferSubOf(sub, target) });
}

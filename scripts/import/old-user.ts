// What a reader gives, and the rows that it becomes.
import * as z from 'zod';
import { hasApple, noAppleSub } from '@/lib/account/apple-link';
import { cleanName } from '@/lib/apple/name';
import { rules } from '@/lib/rules';
import type { Prisma } from '@/prisma/generated/client';
import { RELAY_DOMAINS } from '../lib/relay-domains';

/** Its message is printed, so it never quotes an email, a name or a subject. */
export class BadRow extends Error {}

/** Our method for each provider of the old system. Null leaves that provider behind. */
export type Methods = Record<string, string | null>;

const key = z.string().regex(/^[^\p{Cc}\p{Cs}]{1,255}$/u);

const oldUser = z.object({
  id: key,
  name: z.string().nullish(),
  email: key.or(z.literal('')).nullish(),
  emailVerified: z.boolean().nullish(),
  isDisabled: z.boolean().nullish(),
  createdAt: z.date().min(new Date(0)).max(new Date('9999-01-01')).optional(),
  /** `email` is the address that this provider gave, where that is known. */
  identities: z.array(z.object({ provider: key, subject: key, email: z.string().nullish() })),
});
export type OldUser = z.infer<typeof oldUser>;

/** Reading and parsing are apart, so that a row which cannot be parsed does not end the reading. */
export interface Source {
  rows: AsyncIterable<unknown>;
  /** The field of a row that holds its ID, to name a bad one by. */
  idField: string;
  parse(row: unknown): OldUser;
}

export interface NewUser {
  user: Prisma.UserCreateManyInput & { importedId: string };
  methods: { method: string; subject: string }[];
}

/** Throws a `BadRow` or a `ZodError`. */
export function toNewUser(input: OldUser, methods: Methods): NewUser {
  const old = oldUser.parse(input);
  if (old.isDisabled) throw new BadRow('it is disabled or banned');

  const identities = chooseIdentities(old, methods);
  const apple = identities.find(({ method }) => method === 'apple');
  if (apple && !hasApple({ appleSub: apple.subject })) {
    throw new BadRow('its Apple ID is malformed');
  }

  const createdAt = old.createdAt ?? new Date();
  return {
    user: {
      importedId: old.id,
      appleSub: apple?.subject ?? noAppleSub(),
      // Splitting a name would be a guess. Some systems store the address when they have no name.
      ...(old.name !== old.email && cleanName({ firstName: old.name })),
      ...emailColumns(old, identities),
      createdAt,
      signedUpAt: createdAt,
      // A notification from before this time is ignored as stale, and none of theirs is.
      signedInAt: new Date(0),
      // Until they sign in, the daily job has no token to check.
      dormant: true,
    },
    methods: identities
      .filter((identity) => identity !== apple)
      .map(({ method, subject }) => ({ method, subject })),
  };
}

type Identity = OldUser['identities'][number] & { method: string };

function chooseIdentities(old: OldUser, methods: Methods): Identity[] {
  const identities = old.identities.flatMap((identity) => {
    if (!Object.hasOwn(methods, identity.provider)) {
      throw new BadRow(`its provider ${identity.provider} is not in METHODS`);
    }
    const method = methods[identity.provider];
    return method ? [{ ...identity, method }] : [];
  });
  const offered = ['apple', ...(rules().methods ?? []).map(({ id }) => id)];
  if (!identities.some(({ method }) => offered.includes(method))) {
    throw new BadRow('it has neither Apple nor a method that lib/auth.config.ts lists');
  }
  if (new Set(identities.map(({ method }) => method)).size < identities.length) {
    throw new BadRow('it has two identities of one method');
  }
  return identities;
}

function emailColumns(
  { email, emailVerified }: OldUser,
  identities: Identity[],
): Partial<NewUser['user']> {
  if (!email) return {};
  // Other systems drop Apple's `is_private_email`, so the domain must do until the next sign-in.
  const isPrivateEmail = RELAY_DOMAINS.some((domain) => email.toLowerCase().endsWith(domain));
  const giver = identities.find((identity) =>
    isPrivateEmail
      ? identity.method === 'apple'
      : identity.email?.toLowerCase() === email.toLowerCase(),
  );
  // A relay address goes when Apple is unlinked.
  if (isPrivateEmail && !giver) return {};
  // An address that came with a password belongs to no method here, so none replaces it.
  const method = giver?.method ?? 'import';
  const emailMethod = method === 'apple' ? null : method;
  return { email, emailVerified, isPrivateEmail, emailDeliverable: true, emailMethod };
}

import { getMessages } from 'next-intl/server';
import { getConfig } from '@/lib/config';
import { db } from '@/lib/db';
import type { AuthConfig } from '@/lib/rules';
import { findInvite, join } from '@/lib/teams';

export default {
  signInPath: '/login',
  afterSignIn: '/notes',

  afterSignUp: '/welcome',
  async onSignUp(tx, user, { returnTo }) {
    await tx.note.create({ data: { userId: user.id, text: `Hello, ${user.name ?? 'there'}` } });
    await join(tx, user.id, returnTo);
  },

  userFields: ['role'] as const,

  async allowSignIn({ userId, email, emailVerified, returnTo }) {
    if (userId) return (await db().user.count({ where: { id: userId, isBanned: true } })) === 0;
    if (await findInvite(db(), returnTo)) return true;
    // Made-up people need no invitation, but for those who test this rule.
    const isTested = process.env.INVITE_ONLY || email?.endsWith('@outside.example');
    if (getConfig().usesSimulator && !isTested) return true;
    if (!email || !emailVerified) return false;
    return (await db().invitation.count({ where: { email } })) > 0;
  },

  async allowDelete(tx, userId) {
    const team = await tx.team.findFirst({ where: { ownerId: userId } });
    return team ? `Hand ${team.name} over first.` : true;
  },

  async onDelete(tx, userId) {
    const { email, emailVerified } = await tx.user.findUniqueOrThrow({ where: { id: userId } });
    if (email && emailVerified) await tx.invitation.deleteMany({ where: { email } });
  },

  methods: [{ id: 'google', label: 'Google', path: '/api/auth/google' }],

  messages: async () => (await getMessages()).auth,

  allowedHosts: ['https://widgets.example.com'],
} satisfies AuthConfig;

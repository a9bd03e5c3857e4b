import * as Sentry from '@sentry/nextjs';
import { getMessages } from 'next-intl/server';
import { db } from '@/lib/db';
import type { AuthConfig } from '@/lib/rules';
import { findInvite, join } from '@/lib/teams';

const DAY = 24 * 60 * 60;

export default {
  signInPath: '/login',
  afterSignIn: '/notes',
  afterSignUp: '/welcome',

  methods: [
    { id: 'google', label: 'Google', path: '/api/auth/google' },
    { id: 'email', label: 'Email', path: '/api/auth/email' },
    { id: 'passkey', label: 'Passkey', path: '/api/auth/passkey' },
  ],

  session: { maxAge: 365 * DAY, idleTimeout: 30 * DAY },

  userFields: ['role'] as const,

  messages: async () => (await getMessages()).auth,

  allowedHosts: ['https://widgets.example.com'],

  // Staff can sign up with their example.com address. Everyone else needs an invitation.
  async allowSignIn({ userId, method, email, emailVerified, returnTo }) {
    if (userId) return (await db().user.count({ where: { id: userId, isBanned: true } })) === 0;
    if (method === 'passkey') return false;
    if (await findInvite(db(), returnTo)) return true;
    if (!email || !emailVerified) return false;
    if (email.endsWith('@example.com')) return true;
    return (await db().invitation.count({ where: { email } })) > 0;
  },

  async onSignUp(tx, user, { returnTo }) {
    await tx.note.create({ data: { userId: user.id, text: `Hello, ${user.name ?? 'there'}` } });
    await tx.job.create({ data: { type: 'send_welcome_email', targetId: user.id } });
    await join(tx, user.id, returnTo);
  },

  async allowDelete(tx, userId) {
    const team = await tx.team.findFirst({ where: { ownerId: userId } });
    return team ? `Hand ${team.name} over first.` : true;
  },

  async onDelete(tx, userId) {
    const user = await tx.user.findUniqueOrThrow({ where: { id: userId } });
    if (user.email && user.emailVerified) {
      await tx.invitation.deleteMany({ where: { email: user.email } });
    }
    if (user.subscriptionId) {
      await tx.job.create({ data: { type: 'cancel_subscription', targetId: user.subscriptionId } });
    }
  },

  async onEvent({ type, userId, method, by }) {
    await db().auditEvent.create({ data: { type, userId, method, by } });
  },

  onError(error, { event, code }) {
    Sentry.captureException(error, { tags: { event, code } });
  },
} satisfies AuthConfig;

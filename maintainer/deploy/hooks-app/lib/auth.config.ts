import type { AuthConfig } from '@/lib/rules';

export default {
  methods: [{ id: 'other', label: 'Other', path: '/api/auth/test-method' }],

  // As in the manual, it reads with its own `tx`.
  async allowSignIn({ userId, email }, tx) {
    if (email === 'stranger@example.com') return 'Ask <b>Acme</b> for an invitation.';
    return !userId || (await tx.user.count({ where: { id: userId, lastName: 'Banned' } })) === 0;
  },

  // It fails for a user who is gone, as a real one may.
  async allowDelete(tx, userId) {
    return Boolean(await tx.user.findUniqueOrThrow({ where: { id: userId } }));
  },

  onEvent: () => process.env.LISTENERS_HANG && new Promise(() => {}),
  onError: () => process.env.LISTENERS_HANG && new Promise(() => {}),
} satisfies AuthConfig;

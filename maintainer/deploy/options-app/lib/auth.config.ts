import { getMessages } from 'next-intl/server';
import type { AuthConfig } from '@/lib/rules';

export default {
  messages: async () => (await getMessages()).auth,
  methods: [{ id: 'google', label: 'Google', path: '/api/auth/google' }],
} satisfies AuthConfig;

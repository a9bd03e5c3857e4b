import createMiddleware from 'next-intl/middleware';
import { authProxy } from '@/lib/auth/proxy';
import { routing } from './i18n/routing';

export const proxy = authProxy(createMiddleware(routing));

export const config = { matcher: ['/', '/((?!api|trpc|_next|_vercel|en/private|.*\\..*).*)'] };

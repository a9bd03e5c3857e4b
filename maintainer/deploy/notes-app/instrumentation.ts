import * as Sentry from '@sentry/nextjs';
import type { Instrumentation } from 'next';
import { checkConfiguration, logRequestError } from '@/lib/auth/instrumentation';

export async function register(): Promise<void> {
  if (process.env.NEXT_RUNTIME === 'nodejs') await import('./sentry.server.config');
  await checkConfiguration();
}

export const onRequestError: Instrumentation.onRequestError = async (error, request, context) => {
  Sentry.captureRequestError(error, request, context);
  await logRequestError(error, request, context);
};

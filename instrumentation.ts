// This file is yours. To add Sentry, see docs/recipes.md.
import { checkConfiguration, logRequestError } from '@/lib/auth/instrumentation';

export async function register(): Promise<void> {
  await checkConfiguration();
}

export const onRequestError = logRequestError;

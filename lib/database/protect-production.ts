import type { Client } from 'pg';
import type { DatabaseSettings } from '@/lib/settings/database';
import { refuseProduction } from './preview';
import { refuseInDevelopment, writeMark } from './production-mark';

let hasMarked = false;

async function markOnce(client: Client, schema: string): Promise<void> {
  if (hasMarked) return;
  try {
    await writeMark(client, schema);
    hasMarked = true;
  } catch {
    // The database is not migrated yet, or is read-only, which the readiness route reports. That
    // must not fail this request, so the next connection tries again.
  }
}

/**
 * Runs on each new connection. A production server marks its database, and previews and
 * development refuse a database that has the mark.
 */
export async function protectProduction(client: Client, settings: DatabaseSettings): Promise<void> {
  const { developmentSource, schema } = settings;
  if (developmentSource) await refuseInDevelopment(client, schema, developmentSource);
  if (settings.isPreview) await refuseProduction(client, settings);
  if (settings.isSelfHostedProduction) await markOnce(client, schema);
}

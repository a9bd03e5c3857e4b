export { listMigrations } from '../../lib/next/migrations';

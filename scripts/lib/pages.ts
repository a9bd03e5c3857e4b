export { findPages } from '../../lib/next/pages';

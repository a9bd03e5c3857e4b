export { default } from './apple/page';

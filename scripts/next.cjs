// Next.js's command, for `npm start`, which passes memory limits to Node.js. In a workspace, Next.js is not
// in this folder's node_modules, so Node.js has to find it.
// eslint-disable-next-line @typescript-eslint/no-require-imports -- the file has no extension, so it cannot be imported
require('next/dist/bin/next');

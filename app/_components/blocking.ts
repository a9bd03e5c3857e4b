// With `cacheComponents`, these pages must wait for the request: a streamed one cannot redirect, and
// needs JavaScript. Next refuses this line in a page while that option is off, but lets `export *`
// bring it in. maintainer/deploy/example.spec.ts builds both ways.
export const instant = false;

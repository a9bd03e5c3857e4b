// With `cacheComponents`, a page that re-exports this waits for the request instead of streaming. Our
// pages need that: a streamed page needs JavaScript, and cannot respond with a redirect status.
//
// Next.js rejects `export const instant` in a page while `cacheComponents` is off, but accepts it
// through `export *`. So the same pages build with and without that option.
export const instant = false;

// Better Auth has Apple's URLs built in. This sends its requests to the simulator, so none leaves the machine.
const realFetch = fetch;
globalThis.fetch = (input, init) => {
  const url = String(input.url ?? input);
  if (!url.startsWith('https://appleid.apple.com/')) return realFetch(input, init);
  return realFetch(process.env.APPLE_SIMULATOR_URL + new URL(url).pathname, init);
};

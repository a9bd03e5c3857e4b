/** Like `JSON.parse`, but returns undefined for invalid JSON. Check the result with a schema. */
export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** Like `JSON.stringify`, but returns undefined for what JSON cannot hold. A promise would silently become `{}`. */
export function toJson(data: unknown): string | undefined {
  try {
    return JSON.stringify(data, (_key, value: unknown) => {
      if (value instanceof Promise) throw new TypeError('A promise is not JSON.');
      return value;
    });
  } catch {
    return undefined;
  }
}

// Reach into plain data by a list of keys. Users choose keys, so none is taken from a prototype.

export const isMapping = (value) =>
  value !== null && typeof value === "object" && !Array.isArray(value);
export const isGiven = (value) => value !== undefined && value !== null;
export const asMapping = (value) => (isMapping(value) ? value : {});
export const asList = (value) => (Array.isArray(value) ? value : isGiven(value) ? [value] : []);
export const asText = (value) =>
  !isGiven(value) ? "" : typeof value === "object" ? JSON.stringify(value) : String(value);

export const get = (data, path) =>
  path.reduce(
    (at, key) => (at && typeof at === "object" && Object.hasOwn(at, key) ? at[key] : undefined),
    data,
  );

// With no value, this removes the field, and any mapping that it leaves empty.
export function put(data, [key, ...rest], value) {
  if (rest.length) {
    const old = get(data, [key]);
    const inList = typeof rest[0] === "number";
    const inner = inList ? asList(old) : asMapping(old);
    put(inner, rest, value);
    value = inList || Object.keys(inner).length || rest.length > 1 ? inner : undefined;
  }
  if (Array.isArray(data)) data[key] = value ?? "";
  else if (value === undefined) delete data[key];
  else
    Object.defineProperty(data, key, {
      value,
      enumerable: true,
      writable: true,
      configurable: true,
    });
}

export const withKeyRenamed = (mapping, old, name) =>
  Object.fromEntries(
    Object.entries(mapping).map(([key, each]) => [key === old ? name : key, each]),
  );

export function unusedName(stem, taken, from = 1) {
  const names = new Set(taken);
  while (names.has(`${stem}${from}`)) from += 1;
  return `${stem}${from}`;
}

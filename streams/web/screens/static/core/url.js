// Incidents and patients go in the query, since their names may hold any character.

const RETRY_MS = 1000;
// Safari refuses more than 100 changes of address in a short while. The latest then waits here.
let refused = null;
let retry;

const query = () => new URLSearchParams(refused ?? location.search);

export const param = (name) => query().get(name) ?? "";

export const params = () => Object.fromEntries(query());

export function withQuery(path, values) {
  const given = Object.entries(values).filter(([, value]) => value || value === 0);
  return given.length ? `${path}?${new URLSearchParams(given)}` : path;
}

/** The address of a screen of the current incident. */
export function link(screen, values = {}) {
  return withQuery(`/${screen}`, { incident: param("incident"), lang: param("lang"), ...values });
}

/** Change the address in place, so that a reload or a copied link shows the same. */
export function setParams(values) {
  const search = withQuery("", { ...params(), ...values });
  clearTimeout(retry);
  try {
    history.replaceState(null, "", location.pathname + search);
    refused = null;
  } catch {
    refused = search;
    retry = setTimeout(setParams, RETRY_MS, {});
  }
}

/** True for an address that means another machine on every phone. */
export const isLocalAddress = (url) =>
  /^(localhost|127\.[\d.]+|\[::1\])$/.test(new URL(url).hostname);

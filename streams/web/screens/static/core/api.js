import { param, withQuery } from "./url.js";
import { readable, t } from "./words.js";

const PATIENCE_MS = 60_000;

/** `status` is 0 if the server was not reached. */
export class Failure extends Error {
  constructor(status, answer) {
    super(readable(explain(status, answer)));
    this.status = status;
    this.answer = answer;
  }

  /** Whether the input itself was refused, so that sending it again cannot help. */
  get isFinal() {
    return this.answer?.rejected > 0 || this.status === 413;
  }
}

export const pathOf = (incident, ...parts) =>
  ["/api/incidents", ...[incident, ...parts].map(encodeURIComponent)].join("/");
export const incidentPath = (...parts) => pathOf(param("incident"), ...parts);

export const get = (path, query = {}, options = {}) =>
  request("GET", withQuery(path, query), options);

export function post(path, values) {
  return request("POST", path, {
    body: JSON.stringify(values),
    headers: { "Content-Type": "application/json" },
  });
}

/** JSON is parsed; any other answer is returned as the response. */
export async function request(method, url, { patience = PATIENCE_MS, ...options } = {}) {
  let response, answer;
  try {
    response = await fetch(url, {
      method,
      signal: patience ? AbortSignal.timeout(patience) : null,
      ...options,
    });
    answer = response.headers.get("content-type")?.includes("json") ? await response.json() : null;
  } catch {
    throw new Failure(0);
  }
  if (!response.ok) throw new Failure(response.status, answer);
  return answer ?? response;
}

export const rejectInWords = ({ where, field, reason }) =>
  [where, field, reason].filter(Boolean).join(": ");

function explain(status, answer) {
  if (status === 0) return t("error.unreachable");
  if (status === 401) return t("error.signedOut");
  if (answer?.rejects?.length) return rejectInWords({ ...answer.rejects[0], where: null });
  return answer?.detail ?? t("error.status", { status: String(status) });
}

/** Calls a guarded route in this process, with an org's API key. It is a POST if it has a `body`. */
export function callRoute(route, { apiKey }, init: RequestInit = {}): Promise<Response> {
  const headers = { authorization: `Bearer ${apiKey}`, "content-type": "application/json" };
  return route(
    new Request("http://localhost/api/", { method: init.body ? "POST" : "GET", headers, ...init }),
  );
}

import { Agent, type IncomingMessage, request } from "node:http";

// Lighter than fetch, which matters when the load comes from the same cores.
const agent = new Agent({ keepAlive: true, maxFreeSockets: Infinity });

/** A POST if it has a body. Resolves once the reply has been read. */
export function send(url: string, headers = {}, body = undefined) {
  return new Promise<IncomingMessage>((resolve, reject) => {
    const options = { agent, headers, method: body ? "POST" : "GET" };
    request(url.replace("localhost", "127.0.0.1"), options, (reply) =>
      reply.resume().on("end", () => resolve(reply)),
    )
      .on("error", reject)
      .end(body);
  });
}

/** Rejects on any status but the one expected, so that no refusal is ever timed. */
export async function call(url: string, headers = {}, { body = undefined, expected = 200 } = {}) {
  const { statusCode } = await send(url, headers, body);
  if (statusCode !== expected)
    throw Object.assign(new Error(`${url} answered ${statusCode}, not ${expected}`), { statusCode });
}

export const bearer = (token: string) => ({ authorization: `Bearer ${token}` });

import { floor } from "../../../baselines";

/** The least that any route with a request to Redis can cost. */
export async function GET(request: Request) {
  await floor();
  return Response.json({ ok: request.headers.has("authorization") });
}

import { receiveWebhook } from "@/lib/billing/webhook";
import { toProblem } from "@/lib/guards/to-problem";
import { readText } from "@/lib/http/input";
import { problemResponse } from "@/lib/http/problem";
import { withRequestId } from "@/lib/runtime/request-id";

// Stripe's signature is the only credential here. Stripe sends a webhook again after any error.
export const POST = withRequestId(async (request) => {
  try {
    await receiveWebhook(await readText(request), request.headers.get("stripe-signature"));
    return Response.json({ received: true });
  } catch (error) {
    return problemResponse(await toProblem(error));
  }
});

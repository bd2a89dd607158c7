export type Details = { type?: string; code?: string; param?: string; decline_code?: string };

/** An error in Stripe's shape, from which the SDK picks its error class. */
export class ApiError extends Error {
  constructor(
    readonly status: number,
    message: string,
    readonly details: Details = {},
  ) {
    super(message);
  }

  get body(): string {
    return JSON.stringify({
      error: { type: "invalid_request_error", message: this.message, ...this.details },
    });
  }
}

export const invalid = (message: string, param?: string, code?: string) =>
  new ApiError(400, message, { param, code });

/** Stripe answers 404 for an id in the path, and 400 for one in a parameter. */
export const noSuch = (kind: string, id: string, param?: string) =>
  new ApiError(param ? 400 : 404, `No such ${kind}: '${id}'`, {
    code: "resource_missing",
    param: param ?? "id",
  });

export const declined = () =>
  new ApiError(402, "Your card was declined.", {
    type: "card_error",
    code: "card_declined",
    decline_code: "generic_decline",
  });

export const requiresAction = (subject: "invoice" | "subscription") =>
  new ApiError(402, "This payment needs the customer to confirm it with their bank.", {
    type: "card_error",
    code: `${subject}_payment_intent_requires_action`,
  });

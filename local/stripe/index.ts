import { Hono } from "hono";
import { ApiError } from "./api/errors";
import { createApi, errorResponse } from "./api/server";
import { isActive } from "./billing/coupons";
import { adoptUnbilledLines } from "./billing/invoice-items";
import { keepTimetable } from "./billing/timetable";
import { emitUpdates } from "./events";
import { checkoutPage } from "./pages/checkout";
import { invoicePage } from "./pages/invoice";
import { paymentPage } from "./pages/payment";
import { portalPage } from "./pages/portal";
import { settingsPage } from "./pages/settings";
import { checkoutRoutes } from "./routes/checkout";
import { couponRoutes } from "./routes/coupons";
import { creditRoutes } from "./routes/credits";
import { customerRoutes } from "./routes/customers";
import { eventRoutes } from "./routes/events";
import { invoiceItemRoutes } from "./routes/invoice-items";
import { invoicePaymentRoutes } from "./routes/invoice-payments";
import { invoiceRoutes } from "./routes/invoices";
import { meterRoutes } from "./routes/meters";
import { paymentMethodRoutes } from "./routes/payment-methods";
import { paymentRoutes } from "./routes/payments";
import { portalRoutes } from "./routes/portal";
import { priceRoutes } from "./routes/prices";
import { productRoutes } from "./routes/products";
import { scheduleRoutes } from "./routes/schedules";
import { subscriptionItemRoutes } from "./routes/subscription-items";
import { subscriptionRoutes } from "./routes/subscriptions";
import { taxRoutes } from "./routes/tax";
import { addOwnEndpoint, webhookEndpointRoutes } from "./routes/webhook-endpoints";
import { Account, currentSecond } from "./store/account";
import { Agenda } from "./store/agenda";
import { createWebhooks, type WebhookOptions } from "./webhooks";

export type StripeStandInOptions = WebhookOptions & {
  dataDir: string;
  /** Where a browser reaches the stand-in, for links to its hosted pages. */
  baseUrl: string;
  secretKey: string;
};

const MAX_BODY_BYTES = 1_000_000;

const ROUTES = [
  ...productRoutes,
  ...priceRoutes,
  ...customerRoutes,
  ...paymentMethodRoutes,
  ...checkoutRoutes,
  ...paymentRoutes,
  ...portalRoutes,
  ...subscriptionRoutes,
  ...subscriptionItemRoutes,
  ...scheduleRoutes,
  ...invoiceRoutes,
  ...invoiceItemRoutes,
  ...invoicePaymentRoutes,
  ...couponRoutes,
  ...taxRoutes,
  ...creditRoutes,
  ...meterRoutes,
  ...eventRoutes,
  ...webhookEndpointRoutes,
];

/** A local Stripe: see docs/stripe-stand-in.md. It reads the time from `Date.now()` and starts no timer for billing. */
export function createStripeStandIn(options: StripeStandInOptions) {
  const account = new Account(options.dataDir, options.baseUrl.replace(/\/$/, ""), emitUpdates);
  addOwnEndpoint(account, options.webhookUrl);
  adoptUnbilledLines(account);
  const agenda = new Agenda();
  keepTimetable(account, agenda);
  const { close, ...webhooks } = createWebhooks(account, agenda, options);
  const runDue = async () => agenda.runUntil(currentSecond());

  const app = new Hono()
    .use(async ({ req }, next) => {
      if (Buffer.byteLength(await req.text()) > MAX_BODY_BYTES)
        throw new ApiError(413, "The request is larger than 1 MB.");
      // A request never sees a session that should have expired, or a period that should have ended.
      await runDue();
      await next();
    })
    .route("/", createApi(account, options.secretKey, ROUTES))
    .route("/checkout", checkoutPage(account))
    .route("/payment", paymentPage(account))
    .route("/portal", portalPage(account))
    .route("/invoice", invoicePage(account))
    .route("/settings", settingsPage(account))
    .onError(errorResponse)
    .notFound(({ req }) =>
      errorResponse(new ApiError(404, `Unrecognized request URL (${req.method}: ${req.path}).`)),
    );

  return {
    fetch: async (request: Request): Promise<Response> => app.fetch(request),
    /** When `runDue` next has work, in milliseconds since the epoch. */
    nextDueAt(): number | undefined {
      const next = agenda.next();
      return next && next.at * 1000;
    },
    /** Does all that is due. The webhooks that it starts are awaited with `webhooks.idle()`. */
    runDue,
    /** Charges, newest first, each with its page. */
    payments: () =>
      account.charges.all().map((charge) => ({ ...charge, url: `${account.baseUrl}/payment/${charge.id}` })),
    /** Promotion codes, newest first, each with its coupon. */
    promotionCodes: () =>
      account.rehearse(() =>
        account.promotionCodes.all().map((code) => ({
          ...code,
          active: isActive(account, code),
          coupon: account.coupons.get(code.promotion.coupon),
        })),
      ),
    settingsUrl: `${account.baseUrl}/settings/account`,
    webhooks,
    close,
  };
}

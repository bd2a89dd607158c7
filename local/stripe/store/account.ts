import { randomBytes } from "node:crypto";
import type * as objects from "../objects";
import { type Entry, openJournal } from "./journal";
import { type Row, Table } from "./table";

/** Older events, deliveries and idempotency keys are forgotten. */
const HISTORY = 20_000;

export const currentSecond = () => Math.floor(Date.now() / 1000);
export const newId = (prefix: string) => `${prefix}_${randomBytes(12).toString("hex")}`;

/** Everything in the Stripe account. Transactions are synchronous, so they never overlap. */
export class Account {
  readonly products = new Table<objects.Product>("product");
  readonly prices = new Table<objects.Price>("price");
  readonly customers = new Table<objects.Customer>("customer");
  readonly paymentMethods = new Table<objects.PaymentMethod>("PaymentMethod");
  readonly subscriptions = new Table<objects.Subscription>("subscription");
  readonly schedules = new Table<objects.Schedule>("subscription schedule");
  readonly invoices = new Table<objects.Invoice>("invoice");
  readonly invoiceItems = new Table<objects.InvoiceItem>("invoice item");
  readonly coupons = new Table<objects.Coupon>("coupon");
  readonly promotionCodes = new Table<objects.PromotionCode>("promotion code");
  readonly discounts = new Table<objects.Discount>("discount");
  readonly taxRates = new Table<objects.TaxRate>("tax rate");
  readonly taxIds = new Table<objects.TaxId>("tax id");
  readonly taxRegistrations = new Table<objects.TaxRegistration>("tax registration");
  readonly invoicePayments = new Table<objects.InvoicePayment>("invoice payment");
  readonly checkouts = new Table<objects.CheckoutSession>("checkout.session");
  readonly paymentIntents = new Table<objects.PaymentIntent>("payment_intent");
  readonly charges = new Table<objects.Charge>("charge");
  readonly refunds = new Table<objects.Refund>("refund");
  readonly disputes = new Table<objects.Dispute>("dispute");
  readonly balanceTransactions = new Table<objects.BalanceTransaction>("balance transaction");
  readonly portals = new Table<objects.PortalSession>("portal session");
  readonly portalConfigurations = new Table<objects.PortalConfiguration>("configuration");
  readonly meters = new Table<objects.Meter>("billing meter");
  readonly meterEvents = new Table<objects.MeterEvent>("meter event");
  readonly webhookEndpoints = new Table<objects.WebhookEndpoint>("webhook endpoint");
  readonly settings = new Table<{ id: string; changed: object }>("settings");
  readonly events = new Table<objects.Event>("event", HISTORY);
  readonly deliveries = new Table<objects.Delivery>("delivery", HISTORY);
  readonly replies = new Table<objects.SavedReply>("reply", HISTORY);

  /** The time of the running transaction, in seconds. Work done late is dated when it was due. */
  now = currentSecond();
  /** The API request behind the running transaction, which its events name. */
  request: objects.Event["request"] = null;
  /** Each object as the running transaction's last event showed it. */
  readonly announced = new Map<string, Row>();

  private readonly tables: Table<Row>[] = Object.values(this).filter((field) => field instanceof Table);
  private readonly watchers: { table: Table<Row>; notify: (id: string) => void }[] = [];
  private readonly append: (entries: Entry[]) => void;

  constructor(
    dataDir: string,
    readonly baseUrl: string,
    private readonly beforeCommit: (account: Account) => void,
  ) {
    this.append = openJournal(dataDir, this.tables);
  }

  /** The fields that every new object starts with. */
  stamp<const Kind extends string>(object: Kind, prefix: string) {
    return { id: newId(prefix), object, created: this.now, livemode: false };
  }

  /** Calls `watcher` with each row that exists now, and with each one that is stored later. */
  watch<T extends Row>(table: Table<T>, watcher: (row: Readonly<T>) => void): void {
    for (const row of table.all().reverse()) watcher(row);
    const notify = (id: string) => {
      const row = table.peek(id);
      if (row) watcher(row);
    };
    this.watchers.push({ table, notify });
  }

  /** Keeps all that `work` changes, or nothing if it throws. */
  transact<T>(work: () => T, now = currentSecond()): T {
    const { result, changed } = this.rehearse(() => {
      const result = work();
      this.beforeCommit(this);
      const changed = this.tables.flatMap((table) => table.changes().map(({ after }) => ({ table, after })));
      if (changed.length > 0) this.append(changed.map(({ table, after }) => [table.name, after]));
      for (const { table, after } of changed) table.store(after);
      return { result, changed };
    }, now);
    for (const { table, after } of changed) {
      for (const watcher of this.watchers) if (watcher.table === table) watcher.notify(after.id);
    }
    return result;
  }

  /** Runs `work` and keeps nothing. */
  rehearse<T>(work: () => T, now = currentSecond()): T {
    this.now = now;
    try {
      return work();
    } finally {
      for (const table of this.tables) table.forgetDrafts();
      this.announced.clear();
      this.request = null;
    }
  }
}

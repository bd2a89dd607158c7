import type { Account } from "../store/account";
import type { Agenda } from "../store/agenda";
import type { Row, Table } from "../store/table";
import { expireCheckout } from "./checkout";
import { collect } from "./collection";
import { settleDebit } from "./debits";
import { endDiscount } from "./discounts";
import { deadlines, runDueWork } from "./renewal";

/** Schedules each object's next automatic event, such as an expiry, a retry or a renewal, whenever it changes. */
export function keepTimetable(account: Account, agenda: Agenda): void {
  function plan<T extends Row>(
    table: Table<T>,
    when: (row: Readonly<T>) => (number | null | undefined)[],
    work: (row: T) => unknown,
  ) {
    account.watch(table, (row) => {
      const { id } = row;
      agenda.set(id, when(row), (at) => account.transact(() => work(table.get(id)), at));
    });
  }

  plan(
    account.checkouts,
    (session) => (session.status === "open" ? [session.expires_at] : []),
    (session) => expireCheckout(account, session),
  );
  plan(
    account.charges,
    (charge) => (charge.status === "pending" ? [charge.local.debit?.at] : []),
    (charge) => settleDebit(account, charge, charge.local.debit?.succeeds === true),
  );
  plan(
    account.discounts,
    (discount) => (discount.local.ended ? [] : [discount.end]),
    (discount) => endDiscount(account, discount),
  );
  plan(
    account.invoices,
    (invoice) => [invoice.next_payment_attempt],
    (invoice) => collect(account, invoice),
  );
  plan(
    account.subscriptions,
    (subscription) => Object.values(deadlines(subscription)),
    (subscription) => runDueWork(account, subscription),
  );
  plan(
    account.schedules,
    (schedule) => [schedule.current_phase?.end_date],
    (schedule) => runDueWork(account, account.subscriptions.get(schedule.subscription ?? "")),
  );
}

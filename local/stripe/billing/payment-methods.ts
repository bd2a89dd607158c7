import { declined, invalid } from "../api/errors";
import { emit } from "../events";
import type { Invoice, PaymentMethod, Subscription } from "../objects";
import type { Account } from "../store/account";
import { methodByName, methodByNumber, type TestMethod } from "./test-methods";

export function newMethod(
  account: Account,
  { brand, number, names: _, ...behavior }: TestMethod,
): PaymentMethod {
  const last4 = number.slice(-4);
  const exp_year = new Date(account.now * 1000).getUTCFullYear() + 5;
  return account.paymentMethods.add({
    ...account.stamp("payment_method", "pm"),
    ...(brand
      ? { type: "card", card: { brand, last4, exp_month: 12, exp_year } }
      : { type: "us_bank_account", us_bank_account: { bank_name: "STRIPE TEST BANK", last4 } }),
    customer: null,
    metadata: {},
    local: { attaches: true, pays: true, ...behavior },
  });
}

/** A test name such as `pm_card_visa` makes a new payment method, with its own id, each time. */
export function attach(account: Account, id: string, customer: string, param?: string): PaymentMethod {
  const named = methodByName(id);
  const method = named ? newMethod(account, named) : account.paymentMethods.get(id, param);
  if (method.customer === customer) return method;
  if (method.customer) throw invalid("The payment method is already attached to a customer.", param);
  if (!method.local.attaches) throw declined();
  method.customer = customer;
  return emit(account, "payment_method.attached", method);
}

/** Attaches the card or bank account whose number was typed into a hosted page. */
export const attachByNumber = (account: Account, typed: string, customer: string) =>
  attach(account, newMethod(account, methodByNumber(typed)).id, customer);

/** Checks that a parameter names one of the customer's own payment methods. */
export function requireAttachedMethod(
  account: Account,
  id: string,
  customer: string,
  param: string,
): PaymentMethod {
  const method = account.paymentMethods.find(id);
  if (method?.customer === customer) return method;
  throw invalid(
    `The customer does not have a payment method with the ID ${id}. The payment method must be attached to the customer.`,
    param,
  );
}

/** The method to charge: the invoice's or subscription's default, else the customer's. Being attached is not enough. */
export function defaultMethod(account: Account, billed: Invoice | Subscription): PaymentMethod | undefined {
  const { invoice_settings } = account.customers.get(billed.customer);
  return account.paymentMethods.find(
    billed.default_payment_method ?? invoice_settings.default_payment_method,
  );
}

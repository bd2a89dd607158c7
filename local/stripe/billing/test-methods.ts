import { ApiError } from "../api/errors";
import type { PaymentMethod } from "../objects";

/** One of Stripe's test cards or bank accounts. One with no brand is a bank account. */
export type TestMethod = { number: string; names: string[]; brand?: string } & Partial<
  PaymentMethod["local"]
>;

const TEST_METHODS: TestMethod[] = [
  { number: "4242424242424242", names: ["pm_card_visa"], brand: "visa" },
  { number: "5555555555554444", names: ["pm_card_mastercard"], brand: "mastercard" },
  { number: "378282246310005", names: ["pm_card_amex"], brand: "amex" },
  { number: "4000000000000341", names: ["pm_card_chargeCustomerFail"], brand: "visa", pays: false },
  {
    number: "4000000000000002",
    names: ["pm_card_chargeDeclined", "pm_card_visa_chargeDeclined"],
    brand: "visa",
    attaches: false,
    pays: false,
  },
  { number: "4000000000000259", names: ["pm_card_createDispute"], brand: "visa", disputed: true },
  { number: "4000002760003184", names: ["pm_card_authenticationRequired"], brand: "visa", challenged: true },
  { number: "000123456789", names: ["pm_usBankAccount_success"] },
  { number: "000222222227", names: ["pm_usBankAccount_insufficientFunds"], pays: false },
  { number: "000000000009", names: ["pm_usBankAccount_processing"], neverSettles: true },
];

export const methodByName = (name = "") => TEST_METHODS.find(({ names }) => names.includes(name));

export function methodByNumber(typed: string): TestMethod {
  const method = TEST_METHODS.find(({ number }) => number === typed.replace(/[\s-]/g, ""));
  if (method) return method;
  throw new ApiError(402, "That is not a test card number. Try 4242 4242 4242 4242.", {
    type: "card_error",
    code: "incorrect_number",
  });
}

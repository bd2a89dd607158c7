import Link from "next/link";
import { brand } from "@/lib/brand";
import { Blank, LegalPage, settings } from "../legal";

// This page is yours. It says how billing works as shipped, and is not legal advice. See docs/launch.md.

export const metadata = { title: "Terms of service" };

export default function TermsPage() {
  const { accounts, graceDays } = settings();
  return (
    <LegalPage title={metadata.title}>
      <p>
        In force from <Blank>the date</Blank>.
      </p>

      <h2>Who we are</h2>
      <p>
        {brand.name} is run by <Blank>your legal name, address and registration number</Blank>. You can reach
        us at <Blank>an email address</Blank>.
      </p>

      <h2>Using {brand.name}</h2>
      <p>
        <Blank>who may have an account, what is not allowed, and when you may suspend one</Blank>
      </p>
      <p>
        <Blank>who owns what customers store, and what you may do with it</Blank>
      </p>

      <h2>Plans and payment</h2>
      <ul>
        <li>
          Prices and limits are on the{" "}
          <Link href="/pricing" className="link underline">
            pricing page
          </Link>
          . Stripe takes the payments.
        </li>
        <li>A subscription is paid for in advance, and renews until you cancel it.</li>
        <li>If you give a card for a trial, it is charged when the trial ends, unless you cancel first.</li>
        <li>
          An upgrade starts once it is paid for, and the unused part of your old plan counts towards its
          price.
        </li>
        <li>A downgrade starts at the end of the period that you have paid for, and deletes nothing.</li>
        <li>
          If a renewal is not paid, your paid plan stops
          {graceDays > 0 && ` after ${graceDays} ${graceDays === 1 ? "day" : "days"}`}.
        </li>
      </ul>

      <h2>Cancelling and refunds</h2>
      <p>
        You can cancel at any time on the billing page, and keep your plan until the end of the period that
        you have paid for. Deleting{" "}
        {{ teams: "a team", personal: "your account", both: "your account or a team" }[accounts]} ends its
        subscription at once.
      </p>
      <p>
        <Blank>when you give refunds, and any right of withdrawal that your customers have by law</Blank>
      </p>

      <h2>Warranty and liability</h2>
      <p>
        <Blank>what you promise, and what you are liable for</Blank>
      </p>

      <h2>Changes and disputes</h2>
      <p>
        <Blank>how you announce changes to these terms and to prices</Blank>
      </p>
      <p>
        <Blank>which law applies, and which courts decide</Blank>
      </p>
    </LegalPage>
  );
}

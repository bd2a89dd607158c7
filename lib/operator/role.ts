import { allRows } from "@/lib/clients/paging";
import { type By, db, rows } from "@/lib/clients/supabase";

/** Grants or revokes the operator role, and returns whether it changed. Throws unless the address is verified. */
export function setOperator(address: string, isOperator: boolean, by: By): Promise<boolean> {
  return rows(db().rpc("set_operator", { address, is_operator: isOperator, ...by }));
}

export async function operatorAddresses(): Promise<string[]> {
  const operators = await allRows(db().from("operators").select("user_id").order("user_id"));
  const people = operators.map(({ user_id }) => user_id);
  const addresses = await allRows(db().rpc("addresses_of", { people }).order("user_id"));
  return addresses.map(({ email }) => email).sort();
}

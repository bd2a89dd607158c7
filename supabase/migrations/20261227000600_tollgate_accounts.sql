-- Personal orgs, events about people, who may set a password, erasing a person's address, and keeping Stripe's billing
-- contact up to date.

-- Personal orgs --------------------------------------------------------------------------------------

-- Whose personal org it is, or null for a team. Unique, so a person has at most one.
alter table public.orgs add column personal_user_id uuid unique references auth.users on delete set null;

create function private.is_personal(org uuid) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return exists (select from public.orgs where id = org and personal_user_id is not null);
end $$;

-- A personal org is named after its person's address. One that does not fit is left out: part of one could not be erased.
create function private.personal_name(address text) returns text
language sql immutable set search_path = '' as $$
  select case when char_length(address) <= 80 then lower(address) else 'Personal' end
$$;

-- Gives a person their personal org unless they have it, and returns its id. Without `beside_teams`, someone who is
-- already in an org gets no other: it becomes their personal org if they are alone in it, and else this returns null.
create function public.ensure_personal_org(person uuid, beside_teams boolean, cause text) returns uuid
language plpgsql set search_path = public, extensions as $$
declare
  org uuid;
  joined uuid[];
  anchored_at timestamptz := date_trunc('second', private.now());
begin
  -- Requests that arrive together take turns, and each sees what the one before it made.
  perform private.act_as('user:' || person, cause), pg_advisory_xact_lock(hashtextextended('personal:' || person, 0));
  select id into org from public.orgs where personal_user_id = person;
  if found then
    return org;
  end if;

  joined := array(select org_id from public.members where user_id = person);
  if not beside_teams and cardinality(joined) > 0 then
    perform private.lock_org(joined[1]);
    update public.orgs set personal_user_id = person
    where id = joined[1] and cardinality(joined) = 1 and private.seats_used(id) = 1
      and exists (select from public.members where org_id = id and user_id = person)
    returning id into org;
    return org;
  end if;

  insert into public.orgs (name, personal_user_id) values (private.personal_name(private.email_of(person)), person)
  returning id into org;
  insert into public.org_cycles (org_id, since, anchor, time_zone) values (org, anchored_at, anchored_at, 'UTC');
  insert into public.members (org_id, user_id, role) values (org, person, 'owner');
  return org;
end $$;

-- Its person cannot leave either, because private.keep_an_owner refuses that.
create function private.keep_personal() returns trigger
language plpgsql security definer set search_path = '' as $$
begin
  -- An invitation has no user_id, so every one is refused.
  if exists (
    select from public.orgs
    where id = new.org_id and personal_user_id::text <> coalesce(to_jsonb(new) ->> 'user_id', '')
  ) then
    raise exception 'A personal account cannot be shared.' using errcode = 'PT409';
  end if;
  return new;
end $$;
create trigger keep_personal before insert or update of org_id, user_id on public.members
for each row execute function private.keep_personal();
create trigger keep_personal before insert or update of org_id on public.invitations
for each row execute function private.keep_personal();

-- As before, but personal orgs and teams each have their own three places. docs/abuse.md states the numbers.
create or replace function private.cap_free_orgs() returns trigger
language plpgsql security definer set search_path = '' as $$
declare
  most_held constant integer := 3;
  most_started constant integer := 10; -- In 30 days. Deleting an org and starting again refills its quota.
  mailbox text := private.fingerprint(private.mailbox_of(private.email_of(new.user_id)));
begin
  if exists (select from public.founders where org_id = new.org_id) then
    return null;
  end if;
  perform pg_advisory_xact_lock(hashtextextended(mailbox, 0));
  perform private.catch_up();
  insert into public.founders (org_id, user_id, mailbox_hash) values (new.org_id, new.user_id, mailbox);
  if private.is_paying(new.org_id) then
    return null;
  end if;

  if most_held < (
    select count(*) from (
      select org_id from public.founders where mailbox_hash = mailbox or user_id = new.user_id
      union
      select org_id from public.members where user_id = new.user_id and role = 'owner'
    ) theirs
    where org_id is not null and not private.is_paying(org_id) and private.is_personal(org_id) = private.is_personal(new.org_id)
  ) then
    raise exception 'One person can have % free organizations, counting any that they handed over. Upgrade or delete one first.',
      most_held using errcode = 'PT409';
  end if;
  if most_started < (
    select count(*) from public.founders
    where (mailbox_hash = mailbox or user_id = new.user_id)
      and created_at > private.now() - interval '720 hours' and not private.is_paying(org_id)
  ) then
    raise exception 'One person can start % free organizations in 30 days.', most_started using errcode = 'PT409';
  end if;
  return null;
end $$;

-- Its refusal reads right for a personal org too.
create or replace function public.create_api_key(org uuid, key_name text, key_hash text, key_hint text, actor text, cause text)
returns uuid language plpgsql set search_path = public, extensions as $$
declare
  created uuid;
begin
  perform private.act_as(actor, cause), private.lock_org(org);
  if (select count(*) from public.api_keys where org_id = org and revoked_at is null) >= 25 then
    raise exception 'There can be 25 live API keys. Revoke one first.' using errcode = 'PT409';
  end if;
  insert into public.api_keys (org_id, name, hash, hint) values (org, key_name, key_hash, key_hint)
  returning id into created;
  return created;
end $$;

-- Deleting an account --------------------------------------------------------------------------------

-- Refuses if a team would be left with no owner. The app asks before it cancels the person's own subscription.
create function public.require_other_owners(person uuid) returns void
language plpgsql set search_path = '' as $$
declare
  ownerless text[];
begin
  select array_agg(name order by name) into ownerless
  from public.members mine join public.orgs on orgs.id = mine.org_id
  where mine.user_id = person and mine.role = 'owner' and personal_user_id is null and not exists (
    select from public.members where org_id = mine.org_id and role = 'owner' and user_id <> person
  );
  if ownerless is not null then
    raise exception 'You are the only owner of %. Hand % over to someone first, or delete it.',
      array_to_string(ownerless[:5], ', ') || case when cardinality(ownerless) > 5 then ' and more' else '' end,
      case cardinality(ownerless) when 1 then 'it' else 'each' end
      using errcode = 'PT409';
  end if;
end $$;

-- Refuses while Stripe would go on charging for it.
create function private.delete_personal_org(person uuid) returns void
language plpgsql set search_path = '' as $$
declare
  org uuid;
begin
  select id into org from public.orgs where personal_user_id = person and not private.is_deleted(id) for no key update;
  if exists (select from public.subscriptions where org_id = org) then
    raise exception 'The account still has a subscription, so nothing was deleted. Try again.' using errcode = 'PT409';
  elsif org is not null then
    perform private.delete_org(org);
  end if;
end $$;

-- One transaction, where Auth's admin API would be a second: a refusal leaves every membership in place,
-- and the audit log names who left. Returns the teams that they were in.
create or replace function private.delete_account(person uuid, cause text) returns jsonb
language plpgsql security definer set search_path = '' as $$
declare
  left_orgs jsonb;
begin
  perform private.act_as('user:' || person, cause);
  -- In one order, so that two teammates who do this at once cannot deadlock.
  perform from public.orgs where id in (select org_id from public.members where user_id = person)
  order by id for no key update;
  perform private.catch_up();
  perform public.require_other_owners(person);
  perform private.delete_personal_org(person);

  with gone as (delete from public.members where user_id = person returning org_id)
  select coalesce(jsonb_agg(org_id), '[]') into left_orgs from gone;
  delete from auth.users where id = person;
  if found then
    -- Without the address, because nothing can be taken out of the log again.
    insert into public.audit_log (subject, action, old_value, actor, cause)
    values ('accounts', 'delete', jsonb_build_object('user_id', person), 'user:' || person, cause);
  end if;
  return left_orgs;
end $$;

-- Events about people --------------------------------------------------------------------------------

-- Someone who has just signed up has no org, so their event is filed under their own id.
create function private.announce_sign_up() returns trigger
language plpgsql security definer set search_path = '' as $$
begin
  insert into public.org_events (org_id, name, data, once_per)
  values (new.id, 'tollgate/user.signed_up', jsonb_build_object('userId', new.id, 'email', lower(new.email)), 'ever')
  on conflict do nothing;
  return null;
end $$;
create trigger tollgate_announce_confirmed_user after insert on auth.users
for each row when (new.email_confirmed_at is not null and new.email is not null) execute function private.announce_sign_up();
create trigger tollgate_announce_confirmation after update of email_confirmed_at on auth.users
for each row when (old.email_confirmed_at is null and new.email_confirmed_at is not null and new.email is not null)
execute function private.announce_sign_up();

-- An org's first owner is announced as org.created, and the members of a deleted org are not announced as leaving.
-- Triggers run in the order of their names, so this one runs before cap_free_orgs adds that owner to `founders`.
create function private.announce_member() returns trigger
language plpgsql security definer set search_path = '' as $$
begin
  if tg_op = 'DELETE' then
    perform private.emit(id, 'tollgate/member.left', jsonb_build_object('userId', old.user_id, 'role', old.role))
    from public.orgs where id = old.org_id and not private.is_deleted(id);
  elsif new.role = 'owner' and not exists (select from public.founders where org_id = new.org_id) then
    perform private.emit(
      new.org_id, 'tollgate/org.created', jsonb_build_object('userId', new.user_id, 'personal', private.is_personal(new.org_id))
    );
  else
    perform private.emit(new.org_id, 'tollgate/member.joined', jsonb_build_object('userId', new.user_id, 'role', new.role));
  end if;
  return null;
end $$;
create trigger announce_member after insert or delete on public.members
for each row execute function private.announce_member();

-- The events that are only for your own jobs are neither shown nor mailed.
create or replace view public.notifications with (security_invoker = true) as
select id, org_id, name, data, created_at from public.org_events
where name not in (
    'tollgate/plan.changed', 'tollgate/user.signed_up', 'tollgate/org.created', 'tollgate/member.joined', 'tollgate/member.left',
    'tollgate/purchase.paid', 'tollgate/subscription.ended'
  )
  -- When one step passes both thresholds, the second says it all.
  and not (name = 'tollgate/limit.approaching' and (data -> 'used') >= (data -> 'limit'));

-- Passwords ------------------------------------------------------------------------------------------

-- Anyone can sign up with any address, and Supabase Auth keeps the first password that it was given. So confirming an
-- address by mail clears its password, and the app then sets the one chosen by whoever opened the link.
create function private.drop_unproven_password() returns trigger
language plpgsql set search_path = '' as $$
begin
  new.encrypted_password := '';
  return new;
end $$;
create trigger tollgate_drop_unproven_password before update of email_confirmed_at on auth.users
for each row when (old.email_confirmed_at is null and new.email_confirmed_at is not null and old.confirmation_sent_at is not null)
execute function private.drop_unproven_password();

-- Earlier addresses ----------------------------------------------------------------------------------

-- Kept so that they can be erased with the account.
create table private.former_addresses (
  user_id uuid not null references auth.users on delete cascade,
  address text not null,
  primary key (user_id, address)
);
alter table private.former_addresses enable row level security;

-- Every address that the logs tie to an account, whether or not the account still exists.
create function private.logged_addresses() returns table (user_id uuid, address text)
language sql stable set search_path = '' as $$
  select (payload ->> 'actor_id')::uuid, lower(payload ->> 'actor_username') from auth.audit_log_entries
  where payload ->> 'actor_username' like '%@%'
  union
  select (joined.new_value ->> 'user_id')::uuid, accepted.old_value ->> 'email'
  from public.audit_log accepted join public.audit_log joined using (org_id, actor, cause)
  where (accepted.subject, accepted.action, joined.subject, joined.action) = ('invitations', 'delete', 'members', 'insert')
    and accepted.id < joined.id and accepted.old_value ->> 'email' like '%@%'
$$;

insert into private.former_addresses
select user_id, address from private.logged_addresses() join auth.users on users.id = user_id
where address <> lower(users.email);

-- Erasure --------------------------------------------------------------------------------------------

-- A regular expression for these addresses. For ann@example.com, it leaves joann@example.com and ann@example.com.au alone.
create function private.address_pattern(addresses text[]) returns text
language sql immutable set search_path = '' as $$
  select $re$(?:(?<![\w.!#$%&*+/=?^{|}~-])(?<!\w['`])|(?<=\\[nrt]))(?:$re$ -- In JSON, it may follow a \n.
    || string_agg(regexp_replace(address, '\W', '\\\&', 'g'), '|')
    || $re$)(?![\w-]|\.\w)$re$
  from unnest(addresses) address
$$;

-- `value` with the addresses that this transaction is erasing taken out. Null if it is erasing none.
create function private.erased(value jsonb) returns jsonb
language sql stable set search_path = '' as $$
  select regexp_replace(value::text, nullif(current_setting('tollgate.erasing', true), ''), '[erased]', 'gi')::jsonb
$$;

-- Whether an update erases addresses and changes nothing else.
create function private.is_erasure(old_row jsonb, new_row jsonb) returns boolean
language sql stable set search_path = '' as $$
  select coalesce(new_row = private.erased(old_row), false)
$$;

-- Erasing an address is the only update that the audit log accepts. No role of the Data API is allowed to make it.
create or replace trigger immutable before delete or truncate on public.audit_log
for each statement execute function private.refuse_change();
create trigger only_erase before update on public.audit_log
for each row when (not private.is_erasure(to_jsonb(old), to_jsonb(new))) execute function private.refuse_change();

create or replace function private.only_end_grants() returns trigger
language plpgsql security definer set search_path = '' as $$
begin
  if tg_op = 'DELETE' and not exists (select from public.orgs where id = old.org_id) then
    return old;
  elsif tg_op = 'UPDATE' and old.revoked_at is null and new.revoked_at >= private.now()
    and to_jsonb(old) - 'revoked_at' = to_jsonb(new) - 'revoked_at' then
    return new;
  elsif tg_op = 'UPDATE' and private.is_erasure(to_jsonb(old), to_jsonb(new)) then
    return new;
  end if;
  raise exception 'A grant can be revoked, but not changed or removed' using errcode = '42501';
end $$;

-- Attach to a table with an org_id. Its arguments are columns to leave out of the log. An erasure is not logged.
create or replace function private.audit() returns trigger
language plpgsql security definer set search_path = '' as $$
declare
  hidden text[] := coalesce(tg_argv, '{}');
  old_value jsonb := to_jsonb(old) - hidden;
  new_value jsonb := to_jsonb(new) - hidden;
  org_column text := case tg_table_name when 'orgs' then 'id' else 'org_id' end;
begin
  if tg_op = 'UPDATE' and private.is_erasure(old_value, new_value) then
    return null;
  end if;
  if old_value is distinct from new_value then
    insert into public.audit_log (org_id, subject, action, old_value, new_value, actor, cause)
    values (
      (coalesce(new_value, old_value) ->> org_column)::uuid,
      tg_table_name,
      lower(tg_op),
      old_value,
      new_value,
      coalesce(
        nullif(current_setting('tollgate.actor', true), ''),
        'user:' || auth.uid(),
        'database:' || session_user
      ),
      coalesce(nullif(current_setting('tollgate.cause', true), ''), 'transaction:' || pg_current_xact_id())
    );
  end if;
  return null;
end $$;

-- Where an address can turn up in free text. Insert a row for a table of your own.
create table private.erasable_columns (table_name text primary key, column_names text[] not null);
alter table private.erasable_columns enable row level security;
insert into private.erasable_columns values
  ('public.orgs', '{name}'),
  ('public.api_keys', '{name}'),
  ('public.grants', '{reason,actor}'),
  ('public.packs', '{reason,actor}'),
  ('public.support_actions', '{reason}'),
  ('public.experiments', '{reason,actor}'),
  ('public.flags', '{description}'),
  ('public.org_events', '{data}'),
  ('public.alerts', '{message,acknowledged_by}'),
  ('public.drifts', '{detail}'),
  ('auth.audit_log_entries', '{payload}');

-- Few audit rows hold an address, and an erasure reads only those.
create index audit_log_with_address on public.audit_log (id)
where actor like '%@%' or cause like '%@%' or old_value::text like '%@%' or new_value::text like '%@%';

-- Takes these addresses out of the database. Invitations to them are withdrawn, and every other row stays.
create function private.erase_addresses(variadic addresses text[]) returns void
language plpgsql set search_path = public, extensions, pg_temp as $$
declare
  pattern text := private.address_pattern(addresses);
  caller text := current_setting('tollgate.actor', true);
  mail_table text;
  place record;
begin
  if pattern is null then
    return;
  elsif exists (select from unnest(addresses) address where address !~ '^[^\s"\\@]+@[^\s"\\@]+$') then
    raise exception 'Only email addresses can be erased.' using errcode = 'PT400';
  end if;
  addresses := array(select lower(address) from unnest(addresses) address);

  perform set_config('tollgate.actor', 'system', true);
  delete from public.invitations where email = any (addresses);
  perform set_config('tollgate.actor', coalesce(caller, ''), true);

  -- The address is part of a mail's key, so each gets a placeholder of its own. One that is still due is not sent.
  foreach mail_table in array array['mails', 'alert_mails', 'review_mails'] loop
    execute format(
      'update public.%I set address = ''erased:'' || gen_random_uuid(), due_at = null where address = any ($1)', mail_table
    ) using addresses;
  end loop;

  perform set_config('tollgate.erasing', pattern, true);
  for place in select table_name, array_to_string(column_names, ', ') as columns from private.erasable_columns loop
    execute format(
      $update$
        update %1$s stored set (%2$s) = (select %2$s from jsonb_populate_record(stored, private.erased(to_jsonb(stored))))
        where lower(concat(%2$s)) like any ($2) and concat_ws(' ', %2$s) ~* $1 -- LIKE is the quick first pass.
      $update$, place.table_name, place.columns
    ) using pattern, array(select '%' || address || '%' from unnest(addresses) address);
  end loop;
  update public.audit_log entry set (old_value, new_value, actor, cause) = (
    select old_value, new_value, actor, cause from jsonb_populate_record(entry, private.erased(to_jsonb(entry)))
  )
  where (actor like '%@%' or cause like '%@%' or old_value::text like '%@%' or new_value::text like '%@%')
    and concat_ws(' ', old_value, new_value, actor, cause) ~* pattern;
  perform set_config('tollgate.erasing', '', true);
end $$;

-- A trigger, so that deleting an account in Supabase's dashboard erases it too.
create function private.erase_account() returns trigger
language plpgsql security definer set search_path = '' as $$
begin
  -- First, because the triggers on `members` need the address.
  perform private.delete_personal_org(old.id);
  delete from public.members where user_id = old.id;
  delete from public.org_events where org_id = old.id; -- Their sign-up, which may not have been sent yet.
  perform private.erase_addresses(variadic lower(old.email) || array(
    select address from private.former_addresses
    where user_id = old.id and private.verified_user(address) is null -- It may be someone else's by now.
  ));
  return old;
end $$;
create trigger tollgate_erase_account before delete on auth.users
for each row when (old.email_confirmed_at is not null and old.email is not null) execute function private.erase_account();

-- Erases the invited addresses from a deleted org's audit log. An invitee may have no account, so nothing else would.
create function private.erase_invitees(org uuid) returns void
language sql set search_path = public, extensions, pg_temp as $$
  select set_config('tollgate.erasing', '(?<="email": ")[^"]+', true);
  update public.audit_log set old_value = private.erased(old_value), new_value = private.erased(new_value)
  where org_id = org and subject = 'invitations' and concat(old_value, new_value) like '%@%';
  select set_config('tollgate.erasing', '', true);
$$;

-- Detects a deleted org by its having no members left, because its row in `orgs` may stay until the purge job removes
-- it.
create function private.erase_deleted_org() returns trigger
language plpgsql security definer set search_path = '' as $$
begin
  if not exists (select from public.members where org_id = old.org_id) then
    perform private.erase_invitees(old.org_id);
  end if;
  return null;
end $$;
-- Deferred until the org's pending invitations have been deleted and logged too.
create constraint trigger erase_invitees after delete on public.members deferrable initially deferred
for each row when (old.role = 'owner') execute function private.erase_deleted_org();

-- For accounts and orgs that were deleted before this migration. Run it once, by hand: it cannot be undone.
create function private.erase_already_deleted() returns void
language sql set search_path = public, extensions, pg_temp as $$
  select private.erase_addresses(variadic array_agg(address)) from (
    select address, row_number() over () / 100 as batch from (
      select address from private.logged_addresses() where not exists (select from auth.users where id = user_id)
      union select address from public.mails where address like '%@%'
      except select lower(email) from auth.users
      except select address from private.former_addresses
      except select email from public.invitations where expires_at > private.now()
    ) orphaned
  ) numbered group by batch;
  select private.erase_invitees(org_id) from public.audit_log where subject = 'orgs' and action = 'delete';
$$;

-- The billing contact --------------------------------------------------------------------------------

-- An org's former names and its owners' former addresses, each kept until the org's Stripe customer has been checked
-- for it. A name or address in Stripe is replaced only if it is listed here: any other value was set by hand.
create table public.outdated_contacts (
  id bigint generated always as identity primary key,
  org_id uuid not null references public.billing_customers on delete cascade,
  fingerprint text not null, -- Hashed, because an address may be erased before Stripe answers.
  user_id uuid -- Whose address it was.
);
create index on public.outdated_contacts (org_id);
alter table public.outdated_contacts enable row level security;
grant select, insert, delete on public.outdated_contacts to service_role;

create function private.outdate_contact(org uuid, value text, person uuid default null) returns void
language sql set search_path = public, extensions, pg_temp as $$
  insert into public.outdated_contacts (org_id, fingerprint, user_id)
  select org_id, private.fingerprint(value), person
  from public.billing_customers join public.orgs on orgs.id = org_id where org_id = org and value is not null
$$;

create function private.note_rename() returns trigger
language plpgsql security definer set search_path = '' as $$
begin
  perform private.outdate_contact(old.id, old.name);
  return null;
end $$;
create trigger note_rename after update of name on public.orgs
for each row when (old.name <> new.name) execute function private.note_rename();

create function private.note_new_address() returns trigger
language plpgsql security definer set search_path = '' as $$
begin
  insert into private.former_addresses values (old.id, lower(old.email)) on conflict do nothing;
  perform private.outdate_contact(org_id, lower(old.email), old.id) from public.members where user_id = old.id and role = 'owner';
  perform private.act_as('user:' || old.id, null);
  update public.orgs set name = private.personal_name(new.email)
  where personal_user_id = old.id and name = private.personal_name(old.email);
  return null;
end $$;
create trigger tollgate_note_new_address after update of email on auth.users
for each row when (old.email <> new.email and old.email_confirmed_at is not null) execute function private.note_new_address();

create function private.has_card_on_file(org uuid) returns boolean
language sql stable set search_path = '' as $$ select exists (select from public.subscriptions where org_id = org and has_card) $$;

-- Emits owner.added or owner.removed. A hand-over does both in one transaction, and emits only owner.added.
create function private.note_owner_change() returns trigger
language plpgsql security definer set search_path = '' as $$
declare
  their_address text := private.email_of(old.user_id);
  card_on_file boolean := private.has_card_on_file(old.org_id);
  this_transaction text := pg_current_xact_id() || ':' || private.epoch_ms(now());
begin
  if old.role <> 'owner' then
    perform private.emit(old.org_id, 'tollgate/owner.added', jsonb_build_object('email', their_address, 'hasCard', card_on_file), this_transaction);
    return null;
  end if;

  perform private.outdate_contact(old.org_id, their_address, old.user_id);
  if card_on_file and exists (select from public.orgs where id = old.org_id) and not exists (
    select from public.org_events where org_id = old.org_id and name = 'tollgate/owner.added' and once_per = this_transaction
  ) then
    perform private.emit(old.org_id, 'tollgate/owner.removed', jsonb_build_object('email', their_address), this_transaction);
    -- The card may be theirs, so they are told too.
    insert into public.mails (event_id, address)
    select id, their_address from public.org_events
    where org_id = old.org_id and name = 'tollgate/owner.removed' and once_per = this_transaction and their_address is not null
    on conflict do nothing;
  end if;
  return null;
end $$;
create trigger note_owner_change after update of role on public.members
for each row when ((old.role = 'owner') <> (new.role = 'owner')) execute function private.note_owner_change();
create trigger note_owner_gone after delete on public.members
for each row when (old.role = 'owner') execute function private.note_owner_change();

-- Given the name and email that the org's Stripe customer has, returns those that it should have: { name, email }.
create function public.billing_contact(org uuid, stripe_name text, stripe_email text) returns jsonb
language sql stable set search_path = '' as $$
  with outdated as (
    select * from public.outdated_contacts where org_id = org
  ), outdated_email as (
    select user_id from outdated where fingerprint = private.fingerprint(lower(stripe_email))
      -- `founders` hashes an address without its +tag. One that has a tag, such as ann+billing@, was set by hand, and
      -- stays.
      or fingerprint = private.fingerprint(private.mailbox_of(stripe_email)) and stripe_email not like '%+%'
  ), owners as (
    select user_id, private.email_of(user_id) as address from public.members where org_id = org and role = 'owner'
  )
  select jsonb_build_object(
    'name', case
      when stripe_name = '' or private.fingerprint(stripe_name) in (select fingerprint from outdated) then name
      else stripe_name
    end,
    'email', coalesce((
      select address from owners
      where (stripe_email = '' or exists (select from outdated_email)) and lower(stripe_email) not in (select address from owners)
      -- The same person at their new address, or else whoever last became an owner.
      order by exists (select from outdated_email where user_id = owners.user_id) desc, (
        select max(id) from public.audit_log
        where org_id = org and subject = 'members' and new_value ->> 'user_id' = owners.user_id::text
      ) desc nulls last
      limit 1
    ), stripe_email)
  ) from public.orgs where id = org
$$;

-- Call it after updating Stripe, to clear the `checked` rows. If the org's name or owners changed in the meantime, the
-- values just written are marked as outdated.
create function public.settle_contact(org uuid, checked bigint[], written_name text default null, written_email text default null)
returns void language sql set search_path = public, extensions, pg_temp as $$
  delete from public.outdated_contacts where org_id = org and id = any (checked);
  select private.outdate_contact(org, written_name) from public.orgs where id = org and name <> written_name;
  select private.outdate_contact(org, written_email) where not exists (
    select from public.members where org_id = org and role = 'owner' and private.email_of(user_id) = written_email
  );
$$;

-- Backfills outdated_contacts with each org's earlier names, and the addresses of its earlier owners.
with ever_owners as (
  select distinct org_id, (new_value ->> 'user_id')::uuid as user_id from public.audit_log
  where subject = 'members' and new_value ->> 'role' = 'owner'
), addresses as (
  select id as user_id, lower(email) as address from auth.users union select * from private.logged_addresses()
), owners as (
  select org_id, private.email_of(user_id) as address from public.members where role = 'owner'
)
insert into public.outdated_contacts (org_id, fingerprint, user_id)
select past.* from (
  select org_id, private.fingerprint(old_value ->> 'name'), null::uuid as user_id from public.audit_log
  where subject = 'orgs' and old_value ->> 'name' <> new_value ->> 'name'
  union
  select org_id, private.fingerprint(address), user_id from ever_owners join addresses using (user_id)
  where address is not null and not exists (select from owners where (org_id, address) = (ever_owners.org_id, addresses.address))
  union
  select org_id, mailbox_hash, user_id from public.founders
  where not exists (
    select from owners where org_id = founders.org_id and private.fingerprint(private.mailbox_of(address)) = mailbox_hash
  )
) past join public.billing_customers using (org_id);

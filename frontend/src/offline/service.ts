// The site's service worker. The server's files always come first, and one whole release is kept for when it is away.

/** The build fills this in. `later` are the large files and the manual, which are kept once they have been used. */
declare const SITE: { release: string; files: string[]; later: string[] };

interface Lasting extends Event {
  waitUntil(work: Promise<unknown>): void;
}
/** The part of ServiceWorkerGlobalScope that is used. Its library cannot be loaded beside the DOM's. */
declare const self: {
  registration: { scope: string };
  clients: { claim(): Promise<void>; matchAll(): Promise<{ postMessage(message: unknown): void }[]> };
  skipWaiting(): Promise<void>;
  oninstall: (event: Lasting) => void;
  onactivate: (event: Lasting) => void;
  onfetch: (event: Lasting & { request: Request; respondWith(response: Promise<Response>): void }) => void;
};

const { scope } = self.registration;
const prefix = `headwater ${scope} `;
const cacheName = prefix + SITE.release;
/** A line that hangs, as a dead tunnel does, counts as none after this long. */
const patienceMilliseconds = 4000;

/** Such a file's content never changes. */
const isHashed = (file: string) => /-([0-9a-f]{10}|[0-9A-Z]{8})\./.test(file);

async function install(): Promise<void> {
  const cache = await caches.open(cacheName);
  const request = (file: string) => new Request(scope + file, { cache: isHashed(file) ? "force-cache" : "no-cache" });
  // It adds all or none, so a release is never kept in part.
  await cache.addAll(SITE.files.map(request));
  await self.skipWaiting();
}

async function activate(): Promise<void> {
  for (const name of await caches.keys()) if (name.startsWith(prefix) && name !== cacheName) await caches.delete(name);
  await self.clients.claim();
  for (const client of await self.clients.matchAll()) client.postMessage({ release: SITE.release });
}

async function answer(file: string, request: Request): Promise<Response> {
  const cache = await caches.open(cacheName);
  const kept = await cache.match(scope + file, { ignoreVary: true });
  if (kept && isHashed(file)) return kept;
  const fetched = fetch(request, { cache: "no-cache" });
  if (!kept) {
    const response = await fetched;
    if (response.ok && SITE.later.includes(file)) cache.put(scope + file, response.clone()).catch(() => {}); // no room
    return response;
  }
  const late = new Promise<undefined>((resolve) => setTimeout(resolve, patienceMilliseconds));
  const response = await Promise.race([fetched.catch(() => undefined), late]);
  // A browser refuses a page that was reached by a redirect, as on hosts that drop ".html".
  return response && response.status < 500 ? response : new Response(kept.body, kept);
}

self.oninstall = (event) => event.waitUntil(install());
self.onactivate = (event) => event.waitUntil(activate());
self.onfetch = (event) => {
  const { origin, pathname } = new URL(event.request.url);
  const address = origin + pathname.replace(/\/$/, "/index.html");
  const file = [...SITE.files, ...SITE.later].find((name) => [address, `${address}.html`].includes(scope + name));
  if (file && event.request.method === "GET") event.respondWith(answer(file, event.request));
};

export {};

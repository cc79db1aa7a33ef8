// Keeps a page up to date: it fetches the page again, and changes only what differs within the elements marked data-live.
// So the focus, a selection, what is unfolded and how far it is scrolled all stay as they are.
function update(old, fresh) {
  if (old.nodeType !== Node.ELEMENT_NODE) {
    if (old.nodeValue !== fresh.nodeValue) old.nodeValue = fresh.nodeValue;
    return;
  }

  for (const name of old.getAttributeNames()) if (name !== 'open' && !fresh.hasAttribute(name)) old.removeAttribute(name);
  for (const { name, value } of fresh.attributes) if (old.getAttribute(name) !== value) old.setAttribute(name, value);

  // Children with an id are matched by it, and the rest by their order.
  const named = new Map([...old.children].filter(child => child.id).map(child => [child.id, child]));
  const kept = new Set([...fresh.children].map(child => child.id));
  for (const [id, child] of named) if (!kept.has(id)) child.remove();
  let next = old.firstChild;
  for (const child of [...fresh.childNodes]) {
    const match = child.id ? named.get(child.id) : next?.id ? null : next;
    if (match?.nodeName !== child.nodeName) {
      old.insertBefore(child, next);
      continue;
    }

    while (next !== match && !next.id) {
      const rest = next.nextSibling;
      next.remove();
      next = rest;
    }

    if (next === match) next = next.nextSibling;
    else old.insertBefore(match, next);
    update(match, child);
  }

  while (next) {
    const rest = next.nextSibling;
    next.remove();
    next = rest;
  }
}

// Returns the seconds until the next time, or 0 for never.
async function refresh() {
  const response = await fetch(location.href, { signal: AbortSignal.timeout(40_000) });
  const page = new DOMParser().parseFromString(await response.text(), 'text/html');
  if (!response.ok) throw new Error(page.querySelector('[role=alert]')?.textContent ?? 'Reload it.');
  showLocalTimes(page);
  for (const region of document.querySelectorAll('[data-live]')) {
    const fresh = page.getElementById(region.id);
    if (fresh) update(region, fresh);
  }

  return Number(page.body.dataset.refreshSeconds ?? 0);
}

async function stayLive() {
  const stale = document.getElementById('stale');
  for (let seconds = Number(document.body.dataset.refreshSeconds ?? 0), took = 0; seconds > 0;) {
    // A page that is slow to make is asked for less often.
    await new Promise(resolve => setTimeout(resolve, Math.max(seconds * 1000, Math.min(5 * took, 30_000))));
    if (document.hidden) continue;
    const began = performance.now();
    try {
      seconds = await refresh();
      stale.hidden = true;
    } catch (error) {
      stale.textContent = `This page is out of date. ${error.name === 'Error' ? error.message : 'The server does not answer.'}`;
      stale.hidden = false;
    }

    took = performance.now() - began;
  }
}

addEventListener('DOMContentLoaded', () => {
  showLocalTimes(document);
  stayLive();

  // A timeline that does not fit begins with what is latest. A link to an event unfolds it.
  document.getElementById('lanes')?.scrollTo(0, 1e6);
  const unfold = () => document.querySelector('details:target')?.setAttribute('open', '');
  addEventListener('hashchange', unfold);
  addEventListener('load', unfold);
});

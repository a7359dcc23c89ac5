from monitoring.month_end import listing
from poa.jobs.services import task

task(listing.OFFER)(listing.offer)
task(listing.FIND_LATE)(listing.find_late)

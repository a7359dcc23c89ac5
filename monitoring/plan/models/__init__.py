from monitoring.plan.models.entry import Attachment, Entry
from monitoring.plan.models.farms import Application, BreedingRecord, FlareService, HardCopy, Inspection
from monitoring.plan.models.management import Appointment, CorrectiveAction, DataAudit, Review, Training
from monitoring.plan.models.manual import FarmCopy, Manual, OutsideManual

__all__ = [
    "Application",
    "Appointment",
    "Attachment",
    "BreedingRecord",
    "CorrectiveAction",
    "DataAudit",
    "Entry",
    "FarmCopy",
    "FlareService",
    "HardCopy",
    "Inspection",
    "Manual",
    "OutsideManual",
    "Review",
    "Training",
]

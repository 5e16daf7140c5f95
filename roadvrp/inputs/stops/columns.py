"""Which columns of a stop list hold what."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field

from roadvrp._wording import listing
from roadvrp.errors import InputError, option
from roadvrp.inputs.names import asked_heading, named_headings, usual_headings, words_of

# For each role, groups of names from the surest to the least sure. See `usual_headings`.
NAMES = {
    "id": (
        "id",
        "stopid stopno stopnumber stopcode",
        "orderid orderno ordernumber deliveryid jobid",
        "customerid customerno customernumber custid clientid locationid siteid stationid storeid",
        "identifier stop code ref reference",
        "no nr kundennr kundennummer",
        "codigo codice kod identifiant identificador referencia numero nummer auftragsnummer",
    ),
    "lon": (
        "longitude lon lng long longitud longitudine langengrad laengengrad lengtegraad",
        "*longitude *lon *lng *long",
        "x xcoord xcoordinate coordx pointx easting rechtswert",
        "lange laenge",
    ),
    "lat": (
        "latitude lat latitud latitudine breitengrad breedtegraad",
        "*latitude *lat",
        "y ycoord ycoordinate coordy pointy northing hochwert",
        "breite",
    ),
    "service": (
        "serviceminutes servicemin servicemins servicetime serviceduration servicetimemin "
        "servicetimeminutes serviceseconds servicesec servicetimeseconds servicetimesec",
        "service duration durationmin durationminutes stoptime stopduration dwell dwelltime "
        "unloadingtime unloadtime timeatstop timeonsite visitduration "
        "minutes stopminutes servicehours",
        "servicezeit standzeit dauer duree tempsdeservice duracion tiempodeservicio durata",
    ),
    "window": (
        "window# windows timewindow# timewindows deliverywindow# tw#",
        "timeslot# deliveryslot slot zeitfenster# lieferfenster creneau ventana franjahoraria",
        "deliverytime deliveryhours lieferzeit openinghours openingtimes hours offnungszeiten "
        "horaires horario orario",
    ),
    "opens": (
        "opens# opensat windowstart# windowfrom# windowopen# windowopens# timewindowstart# "
        "twstart# twearly twopen earliest# earliesttime earliestarrival notbefore",
        "from# fromtime# timefrom# open# opening openingtime opentime openfrom start starttime "
        "deliverfrom deliveryfrom deliverafter ready readytime von ab fruhestens ouverture desde "
        "apertura",
    ),
    "closes": (
        "closes# closesat windowend# windowto# windowclose# windowcloses# timewindowend# twend# "
        "twlate twclose latest# latesttime latestarrival notafter",
        "to# totime# timeto# until# close# closing closingtime closetime openuntil end endtime "
        "deliverto deliveryto deliverby deliverbefore deadline due duetime opento bis spatestens "
        "fermeture hasta cierre chiusura",
    ),
    "pickup": (
        "pickup pickups pickupquantity pickupqty pickupamount pickupweight pickupkg pickupdemand",
        "collect collection backhaul returns abholung ramassage recogida ritiro",
    ),
    "skills": (
        "skills skill requiredskills skillsrequired skillsneeded",
        "requires needs equipment fahigkeiten competences habilidades",
    ),
    "priority": ("priority", "prio prioritat prioritaet priorite prioridad priorita prioriteit"),
    "pinned": (
        "pinnedto pinned pinto pinnedvehicle pinneddriver",
        "allowedvehicles requiredvehicle onlyvehicle fixedvehicle fixeddriver lockedto",
    ),
    "demand": (
        "demand demands demande demanda bedarf",
        "*demand",
        "quantity qty load menge quantite cantidad",
        "weight weightkg weightlb weightlbs kg volume parcels packages pallets boxes units",
        "*quantity *qty *weight *parcels *packages *pallets cases cartons gewicht poids peso colis",
        "quantita quantidade domanda aantal hoeveelheid anzahl ilosc waga bultos colli pakete",
    ),
}
_ADDRESS_WORDS = {"address", "addr", "adresse", "street", "strasse", "direccion", "postcode", "zip"}
_GEOCODING = (
    "Geocode them first, for example with QGIS (Processing Toolbox, Batch Nominatim geocoder) or "
    "the US Census Geocoder, and keep the longitude and latitude columns that it adds."
)


@dataclass(frozen=True)
class Columns:
    """The columns that the user names, by role. None means "find it", and "none" "there is none".

    `loads` names a column for each further unit of load.
    """

    id: str | None = None
    lon: str | None = None
    lat: str | None = None
    demand: str | None = None
    _: KW_ONLY
    service: str | None = None
    window: str | None = None
    opens: str | None = None
    closes: str | None = None
    pickup: str | None = None
    skills: str | None = None
    priority: str | None = None
    pinned: str | None = None
    loads: Mapping[str, str] = field(default_factory=dict)

    def has_coordinates(self, header: Sequence[str]) -> bool:
        lon, lat = (
            named_headings(header, str(asked)) if asked else usual_headings(header, NAMES[role])
            for role, asked in (("lon", self.lon), ("lat", self.lat))
        )
        return bool(lon and lat) and lon != lat

    def candidates(
        self, source: str, header: Sequence[str], role: str, *, projected: bool = False
    ) -> list[str]:
        """Return the column that the user named for a role, or those with its surest names."""
        if (asked := getattr(self, role)) is not None:
            found = asked_heading(source, header, asked, option(f"{role}_column"))
            return [found] if found else []
        named = [name for name in (*vars(self).values(), *self.loads.values()) if name]
        taken = {
            one for name in named if isinstance(name, str) for one in named_headings(header, name)
        }
        groups = sorted(
            NAMES[role], key=lambda group: not (projected and group[:2] in ("x ", "y "))
        )
        return usual_headings(
            [name for name in header if name not in taken or role == "id"], groups
        )

    def find(
        self, source: str, header: Sequence[str], role: str, *, projected: bool = False
    ) -> str | None:
        """Return the one column for a role, and refuse to choose between several."""
        found = self.candidates(source, header, role, projected=projected)
        if len(found) > 1 and role != "id":
            raise InputError(
                f"{source} has several columns that may hold the {role}: {listing(found)}. "
                f"Choose one with {option(f'{role}_column')}."
            )
        return found[0] if found else None

    def find_coordinates(
        self, source: str, header: Sequence[str], projected: bool
    ) -> tuple[str, str]:
        lon, lat = (self.find(source, header, axis, projected=projected) for axis in ("lon", "lat"))
        if lon is None or lat is None or lon == lat:
            raise InputError(_no_coordinates(source, header))
        return lon, lat


def _no_coordinates(source: str, header: Sequence[str]) -> str:
    columns = f"Its columns are {listing(header, 40)}."
    give = f"give {option('lon_column')} and {option('lat_column')}"
    if any(_ADDRESS_WORDS.intersection(words_of(name)) for name in header):
        return (
            f"{source} has addresses but no coordinates. {columns} {_GEOCODING} If it has them "
            f"under other names, {give}."
        )
    return (
        f"{source} has no header row that names a longitude and a latitude column. {columns} "
        f"Head them lon and lat, or {give}. Addresses must be geocoded first."
    )

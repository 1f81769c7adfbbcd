#include <fmt/core.h>
#include <catch2/catch.hpp>

#include "vantage/sim/input/gis/areas.hpp"
#include "vantage/sim/input/gis/polygon_index.hpp"
#include "vantage/sim/input/graphs/graph_file.hpp"
#include "vantage/sim/input/readings/later_readings.hpp"
#include "vantage/sim/input/stations/points_table.hpp"
#include "vantage/sim/input/text/values/dates.hpp"
#include "vantage/tests/support/support.hpp"

namespace vantage {

namespace {

using Catch::Contains;

std::string utf16(std::u16string_view text) {
  return {reinterpret_cast<const char*>(text.data()), 2 * text.size()};
}

NodeList points_of(const std::string& bytes) {
  const Scratch scratch;
  Log log(world(), Log::Level::silent);
  const InputContext context(world(), {}, log);
  return PointsTable(context,
                     read_table(context, scratch.write("p.csv", bytes), points_request({})), false)
      .nodes();
}

Readings readings_of(const std::string& bytes, const InputOptions& options = {},
                     std::vector<std::string>* warnings = nullptr) {
  const Scratch scratch;
  const Path path = scratch.write("h.csv", bytes);
  Log log({}, Log::Level::silent);
  Readings readings = read_later_readings(InputContext({}, options, log), {path}, {"007", "b"},
                                          ReadingsUse::history, {}, 0)
                          .front();
  if (warnings != nullptr) *warnings = log.warnings();
  return readings;
}

/// A graph file's edges as "from-to:weight".
std::string edges_of(const std::string& name, const std::string& bytes) {
  const Scratch scratch;
  Log log(world(), Log::Level::silent);
  GraphFile file =
      read_graph_file({world(), {}, log}, scratch.write(name, bytes), "", std::nullopt);
  const auto ids = file.nodes.all_ids();
  std::string text =
      fmt::format("{}{}", ids.size(), file.nodes.points().space == Space::none ? "" : " placed");
  for (const Edge& edge : gather_edges(graph_from_edges(file.nodes.points(), file.edges)))
    text += fmt::format(" {}-{}:{}", ids[edge.from], ids[edge.to], edge.weight);
  return text;
}

}  // namespace

TEST_CASE("a station list gives the same nodes however it was saved") {
  const std::string variant =
      GENERATE(std::string("id,lon,lat\n007,-3.5,48.25\nné,2,-1.5\n"),
               std::string("\xEF\xBB\xBFid,lon,lat\r\n007,-3.5,48.25\r\nné,2,-1.5"),
               std::string("id,lon,lat\r007,-3.5,48.25\rn\xE9,2,-1.5\r"),
               utf16(u"\uFEFFid\tlon\tlat\r\n007\t-3.5\t48.25\r\nné\t2\t-1.5\r\n"),
               std::string("Latitude;Station;LNG\n48,25;007;-3,5\n-1,5;né;2\n"),
               std::string("sensor_id  lon   lat\n007  -3.5  48.25\nné   2     -1.5\n"),
               std::string("Stations, 2020\n\n# note\nID,Longitude "
                           "(deg),Lat,\n\"007\",\"-3,5\",\"48,25\",\n,,\n né ,2,\"-1,5\",\n"),
               std::string("code,lat,lon\n007,48°15'00\"N,3°30'00\"W\nné,S 1 30,2E\n"),
               std::string("# id,lon,lat\n007,-3.5,48.25\nné,2,-1.5\n"),
               std::string("id,note,lon,lat\n007,\"two\nlines, "
                           "\"\"quoted\"\"\nand\nmore\nof\nthem\",-3.5,48.25\nné,,2,-1.5\n"));
  CAPTURE(variant);
  const NodeList nodes = points_of(variant);
  CHECK(nodes.all_ids() == std::vector<std::string>{"007", "né"});
  CHECK(world().gather(nodes.points().coordinates) ==
        std::vector<Point>{{-3.5, 48.25, 0}, {2, -1.5, 0}});
}

TEST_CASE("a large file is read in parts, and its errors keep their lines") {
  std::string text = "id,x,y,note\n";
  for (int i = 0; i < 60000; ++i) text += fmt::format("n{},{},0.5,{:60}\r\n", i, i, i);
  const NodeList nodes = points_of(text);
  CHECK(nodes.layout().total() == 60000);
  CHECK(nodes.layout().owned() <= 61000 / world().size());
  CHECK_THROWS_WITH(points_of(text + "n17,1,1,\n"),
                    Contains("p.csv:60002: the node id 'n17' is repeated"));
}

TEST_CASE("a bad station list is refused with its line and cause") {
  CHECK_THROWS_WITH(points_of(" \n"), Contains("p.csv:1: the file is empty"));
  CHECK_THROWS_WITH(points_of("id;x;y\na;1,5;1.000\n"),
                    Contains("p.csv:2: '1.000' in column 'y' may be"));
  CHECK_THROWS_WITH(points_of("id,x,y\na,1,2\nTotal,1,2\nb,3,4\n"),
                    Contains("p.csv:3: this looks like a row of totals"));
  CHECK_THROWS_WITH(points_of("id,x,y\n"), Contains("p.csv:1: the table has a header and no rows"));
  CHECK_THROWS_WITH(points_of("id,x,y\na,1,2\nb,inf,2\n"),
                    Contains("p.csv:3: 'inf' in column 'x' is not a finite number"));
  CHECK_THROWS_WITH(
      points_of("id,lat,lon\na,116.4,39\n"),
      Contains("p.csv:2: latitude 116.4 is outside -90..90; are lon and lat swapped?"));
  CHECK_THROWS_WITH(points_of("id,x,y\na,1,2\nb,1,2,3\nc,1,2\n"),
                    Contains("p.csv:3: this row has 4 fields"));
  CHECK_THROWS_WITH(points_of("id,x,y\na,1,2\n\"b,1,2\n"), Contains("p.csv:3: a quote opens"));
  CHECK_THROWS_WITH(points_of("id\tx\ty\na\t1,234\t2\n"),
                    Contains("p.csv:2: '1,234' in column 'x' may be a decimal or thousands"));
}

TEST_CASE("a history gives the same readings in wide and long form, however dates are spelled") {
  const std::string variant =
      GENERATE("time,007,b\n2020-01-13,1.5,\n2020-01-14,2,3\n",
               "b;Date;007\n3;14.01.2020;2\nNA;13.01.2020;1,5\n",
               ",007,B\n1/13/2020,1.5,NaN\n1/14/2020,2,3\n",
               "station,value,time\nb,3,14 Jan 2020\n007,1.5,13 Jan 2020\n007,2,14 Jan 2020\n",
               "time 007 b\n2020/01/13 00:00 1.5 NA\n2020/01/14 00:00 2 3\n",
               "Export\ndate,time,sensor,ozone\n20200113,00:00,007,1.5\n20200114,00:00,007,"
               "2\n20200114,00:00,b,3\n");
  CAPTURE(variant);
  const Readings readings = readings_of(variant);
  CHECK(readings.history.times == std::vector<double>{18274, 18275});
  CHECK(RowMatrix(readings.history.values.array().isNaN().select(-1, readings.history.values)) ==
        (RowMatrix(2, 2) << 1.5, -1, 2, 3).finished());
}

TEST_CASE("times of day and zones count") {
  for (const auto* text :
       {"1970-01-02T18:00Z", "1970-01-02 20:00:00+02:00", "Friday, January 2nd, 1970 6:00 PM",
        "02-Jan-70 18:00", "197001021800"}) {
    const WrittenTime time = parse_date(text, DateOrder::dmy).value_or(WrittenTime());
    CHECK(std::tuple(time.year % 100, time.month, time.day) == std::tuple(70, 1, 2));
    CHECK(time.seconds - time.offset.value_or(0) == 18 * 3600);
  }
  CHECK_FALSE(parse_date("2021-02-29", DateOrder::dmy).has_value());
}

TEST_CASE("what a history leaves open is refused or warned of") {
  const std::string ambiguous = "time,b\n01/02/2020,1\n02/02/2020,2\n";
  CHECK_THROWS_WITH(readings_of(ambiguous), Contains("h.csv:2:") && Contains("date_order"));
  InputOptions options;
  options.date_order = "mdy";
  CHECK(readings_of(ambiguous, options).history.times == std::vector<double>{18263, 18294});
  const std::string coded = "time,b,zz\n1,4,0\n2,-999.0,0\n3,5,0\n";
  std::vector<std::string> warnings;
  readings_of(coded, {}, &warnings);
  CHECK_THAT(warnings.at(0), Contains("'zz'"));
  CHECK_THAT(warnings.at(1), Contains("set aside 1 reading"));
  options.missing = {"-999"};
  CHECK(readings_of(coded, options).history.times == std::vector<double>{1, 3});
}

TEST_CASE("each graph format gives its edges") {
  CHECK(edges_of("g.csv", "Weight,target,source\n2,b,a\n0.5,c,b\n") == "3 a-b:2 b-c:0.5");
  CHECK(edges_of("g.txt", "# Nodes: 3\n# FromNodeId\tToNodeId\n10\t0\n0\t10\n0\t7\n") ==
        "3 10-0:1 0-7:1");
  CHECK(edges_of("g.txt", "a b 2\nb c 3\n") == "3 a-b:2 b-c:3");
  CHECK(edges_of("g.mtx",
                 "%%MatrixMarket matrix coordinate pattern general\n% c\n\n4 4 2\n2 1\n3 2\n") ==
        "4 1-2:1 2-3:1");
  CHECK(edges_of("g.mtx", "%%MatrixMarket matrix array real symmetric\n3 3\n0\n2\n0\n0\n5\n0\n") ==
        "3 1-2:2 2-3:5");
  CHECK(edges_of("g.graph", "% c\n4 2 111 2\n1 1 1 2 7\n1 1 1 1 7 4 3\n1 1 1\n1 1 1 2 3\n") ==
        "4 1-2:7 2-4:3");
  CHECK(edges_of("g.graph", "3 1\n3\n\n1\n") == "3 1-3:1");
  CHECK(edges_of(
            "g.graphml",
            R"(<graphml><key id="w" for="edge" attr.name="weight"><default>4</default></key><graph>
      <edge source="a&amp;" target="b"/><node id="a&amp;"/><node id="b"><graph><node id="c"/></graph></node>
      <edge source="c" target="b"><data key="w">2</data></edge></graph></graphml>)") ==
        "3 a&-b:4 b-c:2");
  CHECK(edges_of("g.inp",
                 "[JUNCTIONS]\n;ID\nj 1\n[Tanks]\nt 1\n[PIPES]\np j t 9 ;x\nq t "
                 "j\n[COORDINATES]\nj 0 0\nt 1 1\n[END]\n") == "2 placed j-t:1");
}

TEST_CASE("a bad graph file is refused with its line and cause") {
  CHECK_THROWS_WITH(edges_of("g.csv", "from,to,weight\na,b,1\nb,c,-2\n"),
                    Contains("g.csv:3: the weight -2 is negative"));
  CHECK_THROWS_WITH(
      edges_of("g.mtx", "%%MatrixMarket matrix coordinate real general\n2 2 2\n1 2 1\n"),
      Contains("g.mtx:2: 2 entries are announced"));
  CHECK_THROWS_WITH(
      edges_of("g.mtx", "%%MatrixMarket matrix coordinate real general\n2 2 1\n1 3 1\n"),
      Contains("g.mtx:3: '3' is not a node number"));
  CHECK_THROWS_WITH(edges_of("g.graph", "3 1\n2\n\n1\n"),
                    Contains("not listed alike at both its ends"));
  CHECK_THROWS_WITH(
      edges_of(
          "g.graphml",
          "<graphml>\n<graph>\n<node id='a'/>\n<edge source='a' target='z'/></graph></graphml>"),
      Contains("g.graphml:4: no node"));
}

TEST_CASE("an area covers its edge and not its holes, in either range of longitude") {
  Log log({}, Log::Level::silent);
  const auto inside = [&](const std::string& text, const std::vector<Point>& points) {
    const InputContext context({}, {}, log);
    return Area::read(context, unpack_members("a.geojson", text, 1 << 20), Space::globe)
        .covers(context, points);
  };
  CHECK(inside(R"({"type": "Feature", "geometry": {"type": "MultiPolygon", "coordinates":
      [[[[-10, 0], [0, 0], [0, 10], [-10, 10], [-10, 0]], [[-6, 4], [-4, 4], [-4, 6], [-6, 6], [-6, 4]]]]}})",
               {{-8, 2, 0}, {-5, 5, 0}, {0, 5, 0}, {1, 5, 0}, {352, 2, 0}}) ==
        std::vector<bool>{true, false, true, false, true});
  CHECK_THROWS_WITH(inside("{\n\"type\": }", {}), Contains("a.geojson:2:"));
}

TEST_CASE("the index of areas agrees with the closed form for diamonds that overlap") {
  RandomStream random(7, Purpose::search);
  const auto whole = [&](int most) { return std::floor(most * random.uniform()); };
  std::vector<Polygon> polygons;
  std::vector<Point> diamonds;  // the centre, and then the radius
  for (int k = 0; k < 30; ++k) {
    const auto [x, y, r] = diamonds.emplace_back(Point{whole(60), whole(60), 2 + whole(8)});
    const auto ring = [x = x, y = y](double a) {
      return Ring{{x - a, y}, {x, y - a}, {x + a, y}, {x, y + a}};
    };
    polygons.push_back({ring(r), ring(r / 2)});
  }
  const PolygonIndex index(polygons);
  for (int k = 0; k < 3600; ++k) {
    const double x = std::floor(k / 60.0);
    const double y = k % 60;
    const bool covered = std::ranges::any_of(diamonds, [&](const Point& d) {
      const double distance = std::abs(x - d[0]) + std::abs(y - d[1]);
      return distance <= d[2] && distance >= d[2] / 2;
    });
    REQUIRE(index.covers(x, y) == covered);
  }
}

}  // namespace vantage

// ns-3's lr-wpan on a network that vantage has simulated too. Standard input has the rounds, the
// window in seconds and the size of a queue, and then a line for each mote: x and y in metres, the
// number of its parent or -1, and whether it has a sensor. It prints what it measured as JSON.
#include <ns3/constant-position-mobility-model.h>
#include <ns3/core-module.h>
#include <ns3/lr-wpan-module.h>
#include <ns3/propagation-delay-model.h>
#include <ns3/propagation-loss-model.h>
#include <ns3/single-model-spectrum-channel.h>

#include <array>
#include <chrono>
#include <cstring>
#include <iostream>
#include <vector>

namespace {

constexpr std::size_t kPayloadBytes = 16;
constexpr double kRoundSeconds = 10;

struct Mote {
  ns3::Ptr<ns3::LrWpanNetDevice> device;
  int parent = -1;
  bool senses = false;
  int queued = 0;
  std::vector<bool> has_heard;  ///< for each reading, since a lost acknowledgement repeats a frame
};

struct Experiment {
  std::vector<Mote> motes;
  int queue = 0;
  std::vector<double> taken_at;
  double delivered = 0;
  double attempts = 0;
  double latency = 0;
};

ns3::Mac16Address address_of(int mote) {
  const std::array bytes{static_cast<std::uint8_t>(mote / 256),
                         static_cast<std::uint8_t>(mote % 256)};
  ns3::Mac16Address address;
  address.CopyFrom(bytes.data());
  return address;
}

void forward(Experiment* run, int at, std::size_t reading) {
  Mote& mote = run->motes[at];
  if (mote.has_heard[reading]) return;
  mote.has_heard[reading] = true;
  if (mote.parent < 0) {
    ++run->delivered;
    run->latency += ns3::Simulator::Now().GetSeconds() - run->taken_at[reading];
    return;
  }
  if (mote.queued == run->queue) return;
  ++mote.queued;
  std::array<std::uint8_t, kPayloadBytes> payload{};
  std::memcpy(payload.data(), &reading, sizeof reading);
  ns3::McpsDataRequestParams request;
  request.m_srcAddrMode = request.m_dstAddrMode = ns3::SHORT_ADDR;
  request.m_dstAddr = address_of(mote.parent);
  request.m_txOptions = ns3::TX_OPTION_ACK;
  mote.device->GetMac()->McpsDataRequest(request,
                                         ns3::Create<ns3::Packet>(payload.data(), kPayloadBytes));
}

// ns-3 fixes the types of its callbacks' arguments.
// NOLINTBEGIN(performance-unnecessary-value-param)
void on_frame(Experiment* run, int at, ns3::McpsDataIndicationParams /*sender*/,
              ns3::Ptr<ns3::Packet> packet) {
  std::array<std::uint8_t, sizeof(std::size_t)> bytes{};
  packet->CopyData(bytes.data(), bytes.size());
  std::size_t reading = 0;
  std::memcpy(&reading, bytes.data(), bytes.size());
  ns3::Simulator::ScheduleNow(&forward, run, at, reading);
}

void on_done(Experiment* run, int at, ns3::McpsDataConfirmParams /*outcome*/) {
  --run->motes[at].queued;
}

void on_air(Experiment* run, ns3::Ptr<const ns3::Packet> packet) {
  run->attempts += packet->GetSize() > kPayloadBytes ? 1 : 0;
}
// NOLINTEND(performance-unnecessary-value-param)

void read_motes(Experiment& run) {
  const auto loss = ns3::CreateObject<ns3::LogDistancePropagationLossModel>();
  loss->SetPathLossExponent(2.4);
  loss->SetReference(1, 55);
  const auto channel = ns3::CreateObject<ns3::SingleModelSpectrumChannel>();
  channel->AddPropagationLossModel(loss);
  channel->SetPropagationDelayModel(ns3::CreateObject<ns3::ConstantSpeedPropagationDelayModel>());
  ns3::Vector place;
  for (Mote mote; std::cin >> place.x >> place.y >> mote.parent >> mote.senses;) {
    const int number = static_cast<int>(run.motes.size());
    mote.device = ns3::CreateObject<ns3::LrWpanNetDevice>();
    mote.device->SetAddress(address_of(number));
    mote.device->SetChannel(channel);
    ns3::CreateObject<ns3::Node>()->AddDevice(mote.device);
    const auto position = ns3::CreateObject<ns3::ConstantPositionMobilityModel>();
    position->SetPosition(place);
    mote.device->GetPhy()->SetMobility(position);
    mote.device->GetPhy()->TraceConnectWithoutContext("PhyTxBegin",
                                                      ns3::MakeBoundCallback(&on_air, &run));
    mote.device->GetMac()->SetMcpsDataIndicationCallback(
        ns3::MakeBoundCallback(&on_frame, &run, number));
    mote.device->GetMac()->SetMcpsDataConfirmCallback(
        ns3::MakeBoundCallback(&on_done, &run, number));
    run.motes.push_back(mote);
  }
}

}  // namespace

int main() {
  Experiment run;
  int rounds = 0;
  double window = 0;
  std::cin >> rounds >> window >> run.queue;
  read_motes(run);
  const auto start = std::chrono::steady_clock::now();
  const auto uniform = ns3::CreateObject<ns3::UniformRandomVariable>();
  for (int round = 1; round <= rounds; ++round) {
    for (int m = 0; m < static_cast<int>(run.motes.size()); ++m) {
      if (!run.motes[m].senses) continue;
      run.taken_at.push_back(round * kRoundSeconds + uniform->GetValue(0, window));
      ns3::Simulator::Schedule(ns3::Seconds(run.taken_at.back()), &forward, &run, m,
                               run.taken_at.size() - 1);
    }
  }
  for (Mote& mote : run.motes) mote.has_heard.resize(run.taken_at.size());
  ns3::Simulator::Run();
  const std::chrono::duration<double> seconds = std::chrono::steady_clock::now() - start;
  const auto readings = static_cast<double>(run.taken_at.size());
  std::cout << "{\"delivered_share\": " << run.delivered / readings
            << ", \"attempts_per_reading\": " << run.attempts / readings
            << ", \"latency\": " << run.latency / run.delivered
            << ", \"seconds\": " << seconds.count() << "}\n";
  ns3::Simulator::Destroy();
}
